# The SOAP exchanges of an example, written by rinse call --save. Secrets are left out.
version: 1
recordedAt: 2026-12-20T12:20:14.986Z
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
  - operation: CancelOrder
    action: http://example.org/orders/CancelOrder
    request:
      xml: |-
        <s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:ns1="http://example.org/orders">
          <s:Body>
            <ns1:CancelOrder>
              <ns1:SessionId>[redacted uuid]</ns1:SessionId>
              <ns1:OrderNo>
                <ns1:Value>0002</ns1:Value>
              </ns1:OrderNo>
            </ns1:CancelOrder>
          </s:Body>
        </s:Envelope>
    reply:
      status: 200
      headers:
        content-type: text/xml; charset=utf-8
      xml: |-
        <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"  xmlns:tns="http://example.org/orders">
          <soap:Body>
            <CancelOrderResponse xmlns="http://example.org/orders">
              <CancelOrderResult>
                <Success>true</Success>
                <Errors></Errors>
              </CancelOrderResult>
            </CancelOrderResponse>
          </soap:Body>
        </soap:Envelope>
