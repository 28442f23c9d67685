# The SOAP exchanges of an example, written by rinse call --save. Secrets are left out.
version: 1
recordedAt: 2026-12-20T12:19:53.904Z
exchanges:
  - operation: GetBook
    action: http://example.org/library/ILibrary/GetBook
    request:
      xml: |-
        <s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:ns1="http://example.org/library">
          <s:Body>
            <ns1:GetBook>
              <ns1:shelfId>1</ns1:shelfId>
              <ns1:bookId>999</ns1:bookId>
            </ns1:GetBook>
          </s:Body>
        </s:Envelope>
    reply:
      status: 500
      headers:
        content-type: text/xml; charset=utf-8
      xml: |-
        <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"  xmlns:tns="http://example.org/library" xmlns:q1="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q2="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q3="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q4="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q5="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q6="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q7="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q8="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q9="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q10="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q11="http://schemas.datacontract.org/2004/07/Library.Common" xmlns:q12="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q13="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q14="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q15="http://schemas.microsoft.com/2003/10/Serialization/Arrays" xmlns:q16="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q17="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q18="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q19="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q20="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q21="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q22="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q23="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q24="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q25="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q26="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q27="http://schemas.datacontract.org/2004/07/Library.Faults">
          <soap:Body>
            <soap:Fault>
              <faultcode>soap:Client</faultcode>
              <faultstring>Book 999 was not found.</faultstring>
              <detail>
                <NotFoundFault xmlns="http://schemas.datacontract.org/2004/07/Library.Faults">
                  <Id>999</Id>
                  <Resource>Book</Resource>
                </NotFoundFault>
              </detail>
            </soap:Fault>
          </soap:Body>
        </soap:Envelope>
