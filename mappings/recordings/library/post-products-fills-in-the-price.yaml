# The SOAP exchanges of an example, written by rinse call --save. Secrets are left out.
version: 1
recordedAt: 2026-12-20T12:19:56.024Z
exchanges:
  - operation: GetProduct
    action: http://example.org/library/ILibrary/GetProduct
    request:
      xml: |-
        <s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:ns1="http://example.org/library" xmlns:ns2="http://schemas.datacontract.org/2004/07/Library.Model">
          <s:Body>
            <ns1:GetProduct>
              <ns1:p>
                <ns2:Name>Pen</ns2:Name>
                <ns2:Price>99</ns2:Price>
              </ns1:p>
            </ns1:GetProduct>
          </s:Body>
        </s:Envelope>
    reply:
      status: 200
      headers:
        content-type: text/xml; charset=utf-8
      xml: |-
        <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"  xmlns:tns="http://example.org/library" xmlns:q1="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q2="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q3="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q4="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q5="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q6="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q7="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q8="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q9="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q10="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q11="http://schemas.datacontract.org/2004/07/Library.Common" xmlns:q12="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q13="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q14="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q15="http://schemas.microsoft.com/2003/10/Serialization/Arrays" xmlns:q16="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q17="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q18="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q19="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q20="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q21="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q22="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q23="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q24="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q25="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q26="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q27="http://schemas.datacontract.org/2004/07/Library.Faults">
          <soap:Body>
            <GetProductResponse xmlns="http://example.org/library" xmlns:m="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:c="http://schemas.datacontract.org/2004/07/Library.Common" xmlns:a="http://schemas.microsoft.com/2003/10/Serialization/Arrays" xmlns:i="http://www.w3.org/2001/XMLSchema-instance">
              <GetProductResult>
                <m:Name>Pen</m:Name>
                <m:Price>99</m:Price>
              </GetProductResult>
            </GetProductResponse>
          </soap:Body>
        </soap:Envelope>
