# The SOAP exchanges of an example, written by rinse call --save. Secrets are left out.
version: 1
recordedAt: 2026-12-20T12:19:50.985Z
exchanges:
  - operation: GetBook
    action: http://example.org/library/ILibrary/GetBook
    request:
      xml: |-
        <s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:ns1="http://example.org/library">
          <s:Body>
            <ns1:GetBook>
              <ns1:shelfId>1</ns1:shelfId>
              <ns1:bookId>1</ns1:bookId>
            </ns1:GetBook>
          </s:Body>
        </s:Envelope>
    reply:
      status: 200
      headers:
        content-type: text/xml; charset=utf-8
      xml: |-
        <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"  xmlns:tns="http://example.org/library" xmlns:q1="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q2="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q3="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q4="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q5="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q6="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q7="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q8="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q9="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q10="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q11="http://schemas.datacontract.org/2004/07/Library.Common" xmlns:q12="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q13="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q14="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q15="http://schemas.microsoft.com/2003/10/Serialization/Arrays" xmlns:q16="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:q17="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q18="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q19="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q20="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q21="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q22="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q23="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q24="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q25="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q26="http://schemas.datacontract.org/2004/07/Library.Faults" xmlns:q27="http://schemas.datacontract.org/2004/07/Library.Faults">
          <soap:Body>
            <GetBookResponse xmlns="http://example.org/library" xmlns:m="http://schemas.datacontract.org/2004/07/Library.Model" xmlns:c="http://schemas.datacontract.org/2004/07/Library.Common" xmlns:a="http://schemas.microsoft.com/2003/10/Serialization/Arrays" xmlns:i="http://www.w3.org/2001/XMLSchema-instance">
              <GetBookResult>
                <m:Genre>Fiction</m:Genre>
                <m:Id>1</m:Id>
                <m:Isbn>0012345678</m:Isbn>
                <m:Pages>635</m:Pages>
                <m:Price>12.50</m:Price>
                <m:Published>1851-10-18T00:00:00Z</m:Published>
                <m:Tags>
                  <a:string>sea</a:string>
                  <a:string>whale</a:string>
                  <a:string>classic</a:string>
                </m:Tags>
                <m:Title>Moby-Dick</m:Title>
              </GetBookResult>
            </GetBookResponse>
          </soap:Body>
        </soap:Envelope>
