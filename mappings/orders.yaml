# yaml-language-server: $schema=../schema/mapping.schema.json
# An awkward service, and the API that it should have had. Read library.yaml first; docs/recipes.md explains the steps.
version: 1
wsdl: ../wsdl/orders.wsdl
base: /erp

backend:
  url: ${ORDERS_URL:-http://127.0.0.1:8082/orders}
  # The gateway signs in and shares one session, so callers need no account with the service.
  login:
    operation: Login
    # Give a real password no default, so that it is in no file.
    input: { userName: gateway, password: "${ORDERS_PASSWORD:-open-sesame}" }
    # The service ends a session after a minute. The gateway then signs in again, and repeats the refused call.
    expired:
      - { code: SessionExpired }
  # Fills this input of every operation that has it. $login is the result of Login.
  input: { sessionId: $login.sessionId }

# The service answers 200 whatever happens, with Success and a list of Errors in the result. `when` tests that result,
# and `text` is what the caller is told. The first match wins.
faults:
  - { when: { errors.code: NO_CUSTOMER }, status: 404, text: $result.errors.text }
  - { when: { success: false }, status: 422, text: $result.errors.text }

# A type is reshaped wherever it occurs, in requests and in replies. The routes below use the new names.
types:
  # {"value":"0001","origin":"ERP"} becomes "0001".
  Key: { unwrap: value }
  Line:
    rename: { itemNo: item, qty: quantity }
  Order:
    # Flattens the header, and gathers the customer's members in an object.
    move:
      header.orderNo: id
      header.status: status
      custNo: customer.id
      custName: customer.name
    # The margin is not listed, so callers can neither see nor set it. Nor can they a member that the service adds later.
    only: [id, status, customer, lines, total, extraData]
    # The service keeps JSON in this string. Callers send and get it as data.
    parse: { extraData: json }
  Customer:
    move: { custNo: id, addrStreet: address.street, addrCity: address.city }
    only: [id, name, address]
  ReportResult:
    # This string holds an XML document. Its schema makes numbers of numbers, and a list of even one row.
    parse:
      reportXml: { as: xml, xsd: ../wsdl/stock-report.xsd, element: Stock }

routes:
  GET /orders:
    operation: FindOrders
    description: Lists orders, oldest first. The Link header leads to the next page.
    result: orders
    # Of the inputs that are left, callers may set only this one.
    only: [status]
    input: { maxRows: $query.limit, afterRow: $query.cursor }
    defaults: { maxRows: 20 }
    # The Link header is this request's URL with that cursor. The last page has no LastRow, and so no link.
    next: { cursor: $result.lastRow }
    examples:
      - name: lists the open orders
        request: { query: { status: Open } }
        response: { body: [{ id: "0003" }] }
        recording: recordings/orders/get-orders-lists-the-open-orders.yaml
      - name: refuses a page that is too large
        request: { query: { limit: 500 } }
        response: { status: 422, body: { detail: A page has 1 to 100 orders. } }
        recording: recordings/orders/get-orders-refuses-a-page-that-is-too-large.yaml

  # The service cannot get one order, so this is a search for its number. With no first item, the answer is 404.
  GET /orders/{id}:
    operation: FindOrders
    description: Gets an order.
    input: { orderNo: $path.id, maxRows: 1 }
    only: []
    result: orders.0
    examples:
      - name: gives a flat order
        request: { path: { id: "0001" } }
        response:
          body:
            id: "0001"
            status: Shipped
            customer: { id: C1, name: Ada's Books }
            lines: [{ item: PEN, quantity: 2 }]
            total: 25.00
            extraData: { giftWrap: true }
        recording: recordings/orders/get-orders-id-gives-a-flat-order.yaml
      - name: does not find an unknown order
        request: { path: { id: "9999" } }
        response: { status: 404 }
        recording: recordings/orders/get-orders-id-does-not-find-an-unknown-order.yaml

  POST /orders:
    operation: CreateOrder
    description: Places an order.
    body: order
    result: order
    status: 201
    location: /orders/{id}
    # A route's own rules come first. Here an unknown customer is a mistake in the body, not a missing resource.
    faults:
      - { when: { errors.code: NO_STOCK }, status: 409, text: $result.errors.text }
      - { when: { errors.code: NO_CUSTOMER }, status: 422, text: $result.errors.text }
    examples:
      - name: places an order
        request: { body: { customer: { id: C2 }, lines: [{ item: PEN, quantity: 3 }] } }
        response: { body: { status: Open, total: 37.50 } }
        recording: recordings/orders/post-orders-places-an-order.yaml
      - name: says what is out of stock
        request: { body: { customer: { id: C2 }, lines: [{ item: INK, quantity: 9 }] } }
        response: { status: 409, body: { detail: Only 3 of INK are in stock. } }
        recording: recordings/orders/post-orders-says-what-is-out-of-stock.yaml

  DELETE /orders/{id}:
    operation: CancelOrder
    description: Cancels an order. It stays on file, as Cancelled.
    input: { orderNo: $path.id }
    status: 204
    # This operation has one fault for everything. With `detail`, `when` tests what is inside the fault.
    faults:
      - { detail: CancelFault, when: { reason: Unknown }, status: 404, text: There is no such order. }
      - { detail: CancelFault, when: { reason: Shipped }, status: 409, text: The order has been shipped. }
    examples:
      - name: cancels an open order
        request: { path: { id: "0002" } }
        recording: recordings/orders/delete-orders-id-cancels-an-open-order.yaml
      - name: is too late for a shipped order
        request: { path: { id: "0001" } }
        response: { status: 409 }
        recording: recordings/orders/delete-orders-id-is-too-late-for-a-shipped-order.yaml

  GET /customers/{id}:
    operation: GetCustomer
    description: Gets a customer, with the first page of their orders.
    input: { custNo: $path.id }
    result: customer
    # Adds another route's answer as a member. {id} is the customer's.
    embed: { orders: "GET /customers/{id}/orders" }
    examples:
      - name: comes with the orders
        request: { path: { id: C1 } }
        response: { body: { address: { city: Bristol }, orders: [{ id: "0001" }, { id: "0003" }] } }
        recording: recordings/orders/get-customers-id-comes-with-the-orders.yaml
      - name: does not find an unknown customer
        request: { path: { id: C9 } }
        response: { status: 404, body: { detail: There is no customer C9. } }
        recording: recordings/orders/get-customers-id-does-not-find-an-unknown-customer.yaml

  GET /customers/{id}/orders:
    operation: FindOrders
    description: Lists a customer's orders, oldest first.
    result: orders
    only: [status]
    input: { custNo: $path.id, maxRows: $query.limit, afterRow: $query.cursor }
    defaults: { maxRows: 20 }
    next: { cursor: $result.lastRow }

  GET /stock:
    operation: GetStockReport
    description: Lists how much of each item is in stock.
    result: reportXml
    # A report is heavy work for the service, so one that fails is not asked for again.
    retries: 0
    examples:
      - name: gives the report as data
        response: { body: [{ item: INK, name: "Ink, black & blue", onHand: 3 }] }
        recording: recordings/orders/get-stock-gives-the-report-as-data.yaml
