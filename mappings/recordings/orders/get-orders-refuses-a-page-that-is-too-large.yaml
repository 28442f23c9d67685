# The SOAP exchanges of an example, written by rinse call --save. Secrets are left out.
version: 1
recordedAt: 2026-12-20T12:20:01.355Z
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
              <ns1:MaxRows>500</ns1:MaxRows>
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
                <Success>false</Success>
                <Errors>
                  <Error>
                    <Code>BAD_PAGE</Code>
                    <Text>A page has 1 to 100 orders.</Text>
                  </Error>
                </Errors>
              </FindOrdersResult>
            </FindOrdersResponse>
          </soap:Body>
        </soap:Envelope>
