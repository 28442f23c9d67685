# The SOAP exchanges of an example, written by rinse call --save. Secrets are left out.
version: 1
recordedAt: 2026-12-20T12:20:04.172Z
exchanges:
  - operation: Login
    action: http://example.org/orders/Login
    request:
      xml: |-
        <s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:ns1="http://example.org/orders">
          <s:Body>
            <ns1:Login>
              <ns1:UserName>gateway</ns1:UserName>
              <ns1:Password>[redacted]</ns1:Password>
            </ns1:Login>
          </s:Body>
        </s:Envelope>
    reply:
      status: 200
      headers:
        content-type: text/xml; charset=utf-8
      xml: |-
        <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"  xmlns:tns="http://example.org/orders">
          <soap:Body>
            <LoginResponse xmlns="http://example.org/orders">
              <LoginResult>
                <Success>true</Success>
                <Errors></Errors>
                <SessionId>[redacted uuid]</SessionId>
              </LoginResult>
            </LoginResponse>
          </soap:Body>
        </soap:Envelope>
  - operation: FindOrders
    action: http://example.org/orders/FindOrders
    request:
      xml: |-
        <s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:ns1="http://example.org/orders">
          <s:Body>
            <ns1:FindOrders>
              <ns1:SessionId>[redacted uuid]</ns1:SessionId>
              <ns1:OrderNo>
                <ns1:Value>0001</ns1:Value>
              </ns1:OrderNo>
              <ns1:MaxRows>1</ns1:MaxRows>
            </ns1:FindOrders>
          </s:Body>
        </s:Envelope>
    reply:
      status: 200
      headers:
        content-type: text/xml; charset=utf-8
      xml: |-
        <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"  xmlns:tns="http://example.org/orders">
          <soap:Body>
            <FindOrdersResponse xmlns="http://example.org/orders">
              <FindOrdersResult>
                <Success>true</Success>
                <Errors></Errors>
                <Orders>
                  <Order>
                    <Header>
                      <OrderNo>
                        <Value>0001</Value>
                        <Origin>ERP</Origin>
                      </OrderNo>
                      <Status>Shipped</Status>
                    </Header>
                    <CustNo>
                      <Value>C1</Value>
                      <Origin>ERP</Origin>
                    </CustNo>
                    <CustName>Ada's Books</CustName>
                    <Lines>
                      <Line>
                        <ItemNo>
                          <Value>PEN</Value>
                          <Origin>ERP</Origin>
                        </ItemNo>
                        <Qty>2</Qty>
                      </Line>
                    </Lines>
                    <Total>25.00</Total>
                    <Margin>11.00</Margin>
                    <ExtraData>{"giftWrap":true}</ExtraData>
                  </Order>
                </Orders>
              </FindOrdersResult>
            </FindOrdersResponse>
          </soap:Body>
        </soap:Envelope>
