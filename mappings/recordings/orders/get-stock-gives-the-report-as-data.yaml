# The SOAP exchanges of an example, written by rinse call --save. Secrets are left out.
version: 1
recordedAt: 2026-12-20T12:20:27.331Z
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
  - operation: GetStockReport
    action: http://example.org/orders/GetStockReport
    request:
      xml: |-
        <s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:ns1="http://example.org/orders">
          <s:Body>
            <ns1:GetStockReport>
              <ns1:SessionId>[redacted uuid]</ns1:SessionId>
            </ns1:GetStockReport>
          </s:Body>
        </s:Envelope>
    reply:
      status: 200
      headers:
        content-type: text/xml; charset=utf-8
      xml: |-
        <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"  xmlns:tns="http://example.org/orders">
          <soap:Body>
            <GetStockReportResponse xmlns="http://example.org/orders">
              <GetStockReportResult>
                <Success>true</Success>
                <Errors></Errors>
                <ReportXml>&lt;Stock&gt;&lt;Row&gt;&lt;Item&gt;PEN&lt;/Item&gt;&lt;Name&gt;Fountain pen&lt;/Name&gt;&lt;OnHand&gt;40&lt;/OnHand&gt;&lt;/Row&gt;&lt;Row&gt;&lt;Item&gt;INK&lt;/Item&gt;&lt;Name&gt;Ink, black &amp;amp; blue&lt;/Name&gt;&lt;OnHand&gt;3&lt;/OnHand&gt;&lt;/Row&gt;&lt;/Stock&gt;</ReportXml>
              </GetStockReportResult>
            </GetStockReportResponse>
          </soap:Body>
        </soap:Envelope>
