# yaml-language-server: $schema=../schema/mapping.schema.json
# One file turns one SOAP service into a REST API. Copy it, point it at your own contract, and list your routes.
# Members are named as they appear in JSON (`price`); operations, types and faults as in the contract (`GetBook`).
version: 1

# The contract: a URL, or a path relative to this file.
wsdl: ../wsdl/library.wsdl

# Every route below is served under this path.
base: /api

# `Title` in the contract is `title` in JSON. `asIs` keeps the contract's spelling.
naming: camelCase

backend:
  # Where the SOAP service runs. This reads LIBRARY_URL from the environment, and has a default after the `:-`.
  url: ${LIBRARY_URL:-http://127.0.0.1:8081/library}
  # Which of the contract's ports to call. Leave it out to get the first usable one.
  port: BasicHttpBinding_ILibrary
  # When the service takes longer than this, the caller gets 504.
  timeout: 30s

# The HTTP status for each SOAP fault; the first match wins. `detail` names the element inside the fault's <detail>.
# A fault that is not listed gives 400 if the service blames the caller, and 502 otherwise.
faults:
  - { detail: NotFoundFault, status: 404 }
  - { detail: ValidationFault, status: 422 }

# Rules for a type apply wherever it occurs, in requests and in replies.
types:
  Product:
    # Runs once a Product has been read, like WCF's [OnDeserialized].
    onDeserialized:
      # Fills in what is absent or null: {"name":"Pen"} reaches the service with Price 99.
      - default: { price: 99 }
  # Every instance of a generic type. `Foo<string>` or `FooOfstring` would pick just that one.
  Foo<T>:
    rename: { fooName: name, fooAge: age }

# Only the operations listed here can be reached. With no further keys, each takes JSON, XML or a form and answers in
# JSON or XML; a GET has an ETag, and a write to the same path takes it in If-Match.
routes:
  # The short form is `METHOD /path: Operation`. A {placeholder} fills the operation's input of the same name.
  GET /bookshelves: GetBookShelves
  GET /bookshelves/{shelfId}: GetBookShelf
  POST /bookshelves:
    operation: AddBookShelf
    # The JSON body is the input `shelf` itself. Without this line, callers would send {"shelf":{...}}.
    body: shelf
    status: 201
    # The Location header, relative to `base`. {id} is a member of the result.
    location: /bookshelves/{id}
  # An operation that returns nothing gives 204.
  DELETE /bookshelves/{shelfId}: DeleteBookShelf

  GET /bookshelves/{shelfId}/books:
    operation: GetBooks
    # Takes OData's options: ?$filter=pages gt 300&$orderby=title&$top=10&$select=id,title
    query: true
    # The service is asked at most this often. Any write through this file clears what is kept.
    cache: 30s
    # Each book gets `_links`. A link that the caller may not follow is left out.
    links:
      self: GET /bookshelves/{shelfId}/books/{id}
      cover: GET /books/{id}/cover
      remove: DELETE /bookshelves/{shelfId}/books/{id}
  GET /bookshelves/{shelfId}/books/{bookId}:
    operation: GetBook
    # Each example is a contract test, and shows in the docs. A response's body need only be a part of the answer.
    examples:
      - name: keeps an ISBN's leading zeros
        request: { path: { shelfId: 1, bookId: 1 } }
        response: { status: 200, body: { title: Moby-Dick, isbn: "0012345678", price: 12.50 } }
        recording: recordings/library/get-bookshelves-shelfid-books-bookid-keeps-an-isbn-s-leading-zeros.yaml
      - name: does not find an unknown book
        request: { path: { shelfId: 1, bookId: 999 } }
        response: { status: 404 }
        recording: recordings/library/get-bookshelves-shelfid-books-bookid-does-not-find-an-unknown-book.yaml
  POST /bookshelves/{shelfId}/books:
    operation: AddBook
    body: book
    status: 201
    location: /bookshelves/{shelfId}/books/{id}
  PUT /bookshelves/{shelfId}/books/{bookId}:
    operation: UpdateBook
    body: book
    # UpdateBook has no input `bookId`: it looks for the id inside the book. This wins over an id in the body.
    input: { book.id: $path.bookId }
  PATCH /bookshelves/{shelfId}/books/{bookId}:
    operation: UpdateBook
    body: book
    input: { book.id: $path.bookId }
    # The service can only replace a book. rinse reads it with GetBook, merges the patch over it, and writes it back.
    merge: GetBook
  DELETE /bookshelves/{shelfId}/books/{bookId}:
    operation: DeleteBook
    # A route's own faults come first. Deleting a book that is already gone is a success.
    faults:
      - { detail: NotFoundFault, status: 204 }

  # Inputs that neither the path nor the body fills come from the query: /api/books?title=moby&page=1&pageSize=10
  GET /books:
    operation: SearchBooks
    description: Finds books by a part of their title. Pages count from 1.
    # The service answers {"items":[...],"total":4}. Callers get the list, and the total in a header.
    result: items
    responseHeaders: { X-Total-Count: $result.total }

  GET /books/{bookId}/cover:
    operation: GetCover
    # Sends the image itself, not a Base64 string in JSON.
    content: image/png

  POST /products:
    operation: GetProduct
    description: Echoes the product as the service received it.
    body: p
    examples:
      - name: fills in the price
        request: { body: { name: Pen } }
        response: { body: { name: Pen, price: 99 } }
        recording: recordings/library/post-products-fills-in-the-price.yaml

  GET /foo: GetFoo
