# The SOAP exchanges of an example, written by rinse call --save. Secrets are left out.
version: 1
recordedAt: 2026-12-20T12:20:09.343Z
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
  - operation: CreateOrder
    action: http://example.org/orders/CreateOrder
    request:
      xml: |-
        <s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:ns1="http://example.org/orders">
          <s:Body>
            <ns1:CreateOrder>
              <ns1:SessionId>[redacted uuid]</ns1:SessionId>
              <ns1:Order>
                <ns1:CustNo>
                  <ns1:Value>C2</ns1:Value>
                </ns1:CustNo>
                <ns1:Lines>
                  <ns1:Line>
                    <ns1:ItemNo>
                      <ns1:Value>PEN</ns1:Value>
                    </ns1:ItemNo>
                    <ns1:Qty>3</ns1:Qty>
                  </ns1:Line>
                </ns1:Lines>
              </ns1:Order>
            </ns1:CreateOrder>
          </s:Body>
        </s:Envelope>
    reply:
      status: 200
      headers:
        content-type: text/xml; charset=utf-8
      xml: |-
        <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"  xmlns:tns="http://example.org/orders">
          <soap:Body>
            <CreateOrderResponse xmlns="http://example.org/orders">
              <CreateOrderResult>
                <Success>true</Success>
                <Errors></Errors>
                <Order>
                  <Header>
                    <OrderNo>
                      <Value>0004</Value>
                      <Origin>ERP</Origin>
                    </OrderNo>
                    <Status>Open</Status>
                  </Header>
                  <CustNo>
                    <Value>C2</Value>
                    <Origin>ERP</Origin>
                  </CustNo>
                  <CustName>Quill &amp; Sons</CustName>
                  <Lines>
                    <Line>
                      <ItemNo>
                        <Value>PEN</Value>
                        <Origin>ERP</Origin>
                      </ItemNo>
                      <Qty>3</Qty>
                    </Line>
                  </Lines>
                  <Total>37.50</Total>
                  <Margin>16.50</Margin>
                </Order>
              </CreateOrderResult>
            </CreateOrderResponse>
          </soap:Body>
        </soap:Envelope>
