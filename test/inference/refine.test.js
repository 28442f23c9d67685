import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { loadContract } from "../../dist/contract/load.js";
import { inferMappings } from "../../dist/inference/index.js";
import { afterTest, tempFolder } from "../support/cleanup.js";
import { rinse } from "../support/cli.js";
import { faultOf, wsdlFor } from "../support/contracts.js";
import { serveFiles, soapService } from "../support/gateway.js";

const choice = (name, ...values) =>
  `<xs:simpleType name="${name}"><xs:restriction base="xs:string">${values.map((value) => `<xs:enumeration value="${value}"/>`).join("")}</xs:restriction></xs:simpleType>`;
const TYPES = {
  Auth: "UserName:string? Password:string? Trace:boolean?",
  Pen: "Id:int? Name:string?",
  Error: "Code:string? Message:string?",
};
const [PEN, PENS, ID] = ["Result:Pen?", "Result:Pen*", "PenId:int"];

/** Refines a contract, and serves the result with each variable's own name for its value. */
async function refined(operations, { types, schema, answer = () => "" } = {}) {
  const service = await soapService(answer);
  const wsdl = wsdlFor({ operations, types: { ...TYPES, ...types }, schema, address: service.url });
  const contract = await loadContract(join(tempFolder({ "shop.wsdl": wsdl }), "shop.wsdl"));
  const [{ text }] = inferMappings(contract, "shop.wsdl", { refine: true });
  for (const [, name] of text.matchAll(/\$\{(\w+)\}/g)) {
    process.env[name] = name;
    afterTest(() => delete process.env[name]);
  }
  const api = await serveFiles({ "shop.wsdl": wsdl, "shop.yaml": text });
  const mapping = parse(text);
  const routes = Object.fromEntries(
    Object.entries(mapping.routes).map(([key, route]) => [route.operation ?? route, key]),
  );
  return { api, text, mapping, routes, calls: service.calls };
}

describe("init --refine", () => {
  it("takes Field off the names that .NET has generated, in both directions", async () => {
    const Pen = "nameField:string? uUIDField:string? dueFieldSpecified:boolean? id:int? idField:int? SortField:string?";
    const members =
      "<nameField>a</nameField><uUIDField>b</uUIDField><dueFieldSpecified>true</dueFieldSpecified><id>1</id><idField>2</idField><SortField>c</SortField>";
    const body = { name: "a", uuid: "b", dueSpecified: true, id: 1, idField: 2, sortField: "c" };
    const { api, calls } = await refined(
      { AddPen: ["Pen:Pen", PEN] },
      { types: { Pen }, answer: () => `<Result>${members}</Result>` },
    );
    assert.deepEqual([(await api("POST /pens", { body })).json, calls[0].members], [body, `<Pen>${members}</Pen>`]);
  });

  it("points out an account's id in the one operation that takes no credentials", async () => {
    const keyed = (inputs) => [`ApiKey:string ${inputs}`, PEN];
    const { text } = await refined({
      GetPen: keyed(ID),
      GetOwner: keyed("UserId:string"),
      CheckAddress: ["PostUserID:string City:string", PEN],
    });
    assert.deepEqual(text.match(/If \w+ is your own account/g), ["If postUserID is your own account"]);
  });

  it("leaves a few names that end in Field alone", async () => {
    const { mapping } = await refined({ FindPens: ["sortField:string? groupField:string?", PENS] });
    assert.equal(mapping.naming, undefined);
  });

  it("names the type of each answer", async () => {
    const { text } = await refined({ GetPens: ["", PENS], GetPen: [ID, PEN], CountPens: ["", "Result:int"] });
    assert.deepEqual(text.match(/# Answer.*/g), ["# Answer: a list of Pen", "# Answer: Pen"]);
  });

  describe("credentials", () => {
    it("come from the environment, in inputs and in headers, and callers cannot send them", async () => {
      const { api, calls } = await refined({
        GetPens: ["Auth:Auth? Colour:string?", PENS],
        DeletePen: [ID, "", "User:string Password:string Version:string Note:string?"],
      });
      await api("GET /pens?colour=red");
      await api("DELETE /pens/1");
      assert.equal(
        calls[0].members,
        "<Auth><UserName>SHOP_USER_NAME</UserName><Password>SHOP_PASSWORD</Password></Auth><Colour>red</Colour>",
      );
      assert.match(calls[1].text, /User>SHOP_USER<.*Password>SHOP_PASSWORD<.*Version>SHOP_VERSION</);
      assert.equal((await api("GET /pens?auth.userName=x")).status, 400);
    });

    it("are not the password of a user who is being created", async () => {
      const own = "UserName:string Password:string";
      const { api, calls, routes } = await refined({
        GetPens: [own, PENS],
        GetPen: [`${own} ${ID}`, PEN],
        CreateUser: [own, ""],
      });
      await api(routes.CreateUser, { body: { userName: "ann", password: "hers" } });
      await api("GET /pens");
      assert.deepEqual(
        calls.map(({ members }) => members),
        [
          "<UserName>ann</UserName><Password>hers</Password>",
          "<UserName>SHOP_USER_NAME</UserName><Password>SHOP_PASSWORD</Password>",
        ],
      );
    });

    it("fill one branch of a choice, and get a default where the type is narrow", async () => {
      const schema = `<xs:simpleType name="Guid"><xs:restriction base="xs:string"><xs:pattern value="[0-9a-f-]{36}"/></xs:restriction></xs:simpleType>`;
      const either =
        '<xs:choice><xs:element name="ApiKey" type="tns:Guid"/><xs:element name="Password" type="xs:string"/></xs:choice>';
      const { api, calls } = await refined({ GetPens: [either, PENS] }, { schema });
      await api("GET /pens");
      assert.equal(calls[0].members, "<ApiKey>00000000-0000-0000-0000-000000000000</ApiKey>");
    });
  });

  describe("a login", () => {
    it("gives its session to the others, and neither it nor a logout has a route", async () => {
      const operations = {
        SignOn: ["Name:string Pwd:string", "Result:Grant"],
        LogOff: ["", "", "Ticket:string"],
        GetPens: ["", PENS, "Ticket:string"],
      };
      const answer = ({ operation }) =>
        operation === "SignOn" ? "<Result><UserId>1</UserId><Ticket>t-1</Ticket></Result>" : "";
      const { api, calls, routes } = await refined(operations, {
        types: { Grant: "UserId:int Ticket:string" },
        answer,
      });
      await api("GET /pens");
      assert.deepEqual(routes, { GetPens: "GET /pens" });
      assert.equal(calls[0].members, "<Name>SHOP_NAME</Name><Pwd>SHOP_PWD</Pwd>");
      assert.match(calls[1].text, /Ticket>t-1</);
    });

    it("is found when its token has a longer name than the input that takes it", async () => {
      const { mapping } = await refined({
        Login: ["User:string Password:string", "SessionTimeout:int SessionKeyValue:string"],
        GetPens: ["SessionKey:string", PENS],
      });
      assert.deepEqual(mapping.backend.input, { sessionKey: "$login.sessionKeyValue" });
    });

    it("is found where Axis has numbered the parameters", async () => {
      const thing = "in0:string in1:string";
      const operations = {
        login: [thing, "Result:string"],
        getPen: [thing, PEN],
        deletePen: [thing, ""],
        getInk: [thing, PEN],
      };
      const { routes, mapping } = await refined(operations);
      assert.deepEqual(mapping.backend.input, { in0: "$login" });
      assert.deepEqual(routes, { getInk: "GET /ink", getPen: "GET /pens/{penId}", deletePen: "DELETE /pens/{penId}" });
    });

    it("whose result nobody takes keeps its route and the caller's password, with a hint of cookies", async () => {
      const { text, mapping, routes } = await refined({
        Login: ["User:string Password:string", ""],
        GetPens: ["", PENS],
      });
      assert.deepEqual([routes.Login, mapping.backend.input], ["POST /login", undefined]);
      assert.match(text, /^ {2}# session: cookie$/m);
    });
  });

  describe("errors inside a result", () => {
    it("get a status where the contract names the values, and callers get the payload", async () => {
      const types = { Status: "Ack:Ack Errors:Error*", Found: "Status:Status Pens:Pen*" };
      const replies = [
        "<Status><Ack>Warning</Ack></Status><Pens><Id>1</Id></Pens>",
        "<Status><Ack>Failure</Ack><Errors><Message>No ink</Message></Errors></Status>",
      ];
      const options = {
        types,
        schema: choice("Ack", "Success", "Warning", "Failure"),
        answer: () => `<Result>${replies.shift()}</Result>`,
      };
      const { api } = await refined({ GetPens: ["", "Result:Found"] }, options);
      assert.deepEqual((await api("GET /pens")).json, [{ id: 1 }]);
      const { status, json } = await api("GET /pens");
      assert.deepEqual([status, json.detail], [422, "No ink"]);
    });

    it("stay in the answer where it does not, and the commented rule works once it is turned on", async () => {
      const answer = () => "<Result><ResultCode>7</ResultCode><Message>No</Message></Result>";
      const types = { Found: "ResultCode:int Message:string? Pens:Pen*" };
      const { api, text } = await refined({ GetPens: ["", "Result:Found"] }, { types, answer });
      assert.deepEqual((await api("GET /pens")).json, { resultCode: 7, message: "No", pens: [] });
      const wsdl = readFileSync(join(api.folder, "shop.wsdl"));
      const turnedOn = await serveFiles({ "shop.wsdl": wsdl, "shop.yaml": text.replace(/# (faults:|- {)/g, "$1") });
      assert.equal((await turnedOn("GET /pens")).status, 422);
    });

    it("get a hint where only one of many operations has an error number and its text", async () => {
      const others = Object.fromEntries([..."ABCDEFGHIJ"].map((letter) => [`GetPen${letter}`, ["", PEN]]));
      const { text } = await refined({
        ...others,
        VerifyPen: [ID, "ErrNumber:string? ErrDescription:string? Id:int?"],
      });
      assert.match(text, /# - \{ when: \{ errNumber: .* text: \$result\.errDescription \}/);
    });

    it("are not a batch's single failures, nor a job's state", async () => {
      const types = { Saved: "Success:boolean Message:string?", Job: "Status:State Message:string?" };
      const operations = {
        SavePen: ["Pen:Pen", "Result:Saved"],
        SavePens: ["Pen:Pen*", "Result:Saved*"],
        GetTask: ["TaskId:int", "Result:Job"],
      };
      const answer = ({ operation }) =>
        `<Result>${operation === "GetTask" ? "<Status>Failed</Status>" : "<Success>false</Success>"}</Result>`;
      const { api, routes } = await refined(operations, {
        types,
        schema: choice("State", "Pending", "Done", "Failed"),
        answer,
      });
      const answers = [
        await api(routes.SavePen, { body: {} }),
        await api(routes.SavePens, { body: [] }),
        await api("GET /tasks/1"),
      ];
      assert.deepEqual(
        answers.map(({ status }) => status),
        [422, 200, 200],
      );
    });

    it("have a commented rule for faults that are not declared", async () => {
      const { api, text } = await refined(
        { GetPen: [ID, PEN] },
        { answer: () => faultOf("e:Server", "Pen not found") },
      );
      assert.equal((await api("GET /pens/1")).status, 502);
      assert.match(text, /# - { message: not found, status: 404 }/);
    });
  });

  it("unwraps a type that only wraps a value, and hints at documents in strings", async () => {
    const types = { Identifier: "Value:string", Logo: "Name:string", Ink: "Id:Identifier Logo:Logo SpecXml:string?" };
    const answer = ({ members }) => `<Result>${members.replaceAll("InkId", "Id")}<Logo><Name>a</Name></Logo></Result>`;
    const { api, text } = await refined({ GetInk: ["InkId:Identifier", "Result:Ink"] }, { types, answer });
    assert.deepEqual((await api("GET /inks/007")).json, { id: "007", logo: { name: "a" } });
    assert.match(text, /# Ink: { parse: { specXml: xml } }/);
  });

  describe("routes", () => {
    const CASES = {
      "lose a shared prefix": [
        ["wsGetPens", "", PENS, "GET /pens"],
        ["wsSearch", "", PENS, "GET /search"],
        ["wsDeletePen", ID, "", "DELETE /pens/{penId}"],
      ],
      "keep a shared noun, which could be a verb": [
        ["Transfer_GetByKey", "piKey:int", PEN, "GET /transfers/{key}"],
        ["Transfer_Delete", "piTransferID:int", "", "DELETE /transfers/{key}"],
        ["Transfer_GetAll", "", PENS, "GET /transfers"],
      ],
      "take their noun from the port type when the names are lone verbs": [
        ["get", "id:int", PEN, "GET /shops/{id}"],
        ["delete", "id:int", "", "DELETE /shops/{id}"],
        ["suspend", "id:int", "", "POST /shops/{id}/suspend"],
      ],
      "lose a shared do, whatever follows it": [
        ["doGetPens", "", PENS, "GET /pens"],
        ["doFeedback", "Text:string", "", "POST /feedback"],
      ],
      "take a plural before the verb for one thing when ById names its key": [
        ["Pens_Get", "", PENS, "GET /pens"],
        ["Pens_GetById", "id:int", PEN, "GET /pens/{id}"],
      ],
      "read ListOf as a list": [["ListOfPens", "", PENS, "GET /pens"]],
      "give a bare id to the noun after By": [
        ["GetMaker", "id:int", PEN, "GET /makers/{id}"],
        ["GetPenByMaker", "id:int", PEN, "GET /makers/{makerId}/pen"],
      ],
      "have no optional parent": [
        ["GetMaker", "MakerId:int", PEN, "GET /makers/{makerId}"],
        ["GetPens", "MakerId:int?", PENS, "GET /pens"],
      ],
      "make no plural of an acronym or a foreign word, and no resource of a verb": [
        ["GetVAT", "id:int", PEN, "GET /vat/{id}"],
        ["GetRechnung", "id:int", PEN, "GET /rechnung/{id}"],
        ["GetTimesheet", "id:int", PEN, "GET /timesheets/{id}"],
        ["GetUpdate", "id:int", PEN, "GET /get-update"],
      ],
      "are POSTs for a Get that does something": [
        ["GetRefund", ID, PEN, "POST /get-refund"],
        ["GetUserSignUp", "Name:string", PEN, "POST /get-user-sign-up"],
        ["GetReturnLabelPDF", ID, PEN, "POST /get-return-label-pdf"],
        ["GetTicket2", "Amount:int", PEN, "POST /get-ticket2"],
        ["GetUnreadMessages", "", PENS, "POST /get-unread-messages"],
        ["GetBuyCredits", "", PEN, "POST /get-buy-credits"],
        ["GetNewAccount", "", PEN, "POST /get-new-account"],
        ["GetRefundStatus", "", PEN, "GET /refund-status"],
        ["GetPurchase", "PurchaseId:int", PEN, "GET /purchases/{purchaseId}"],
      ],
    };
    for (const [title, rows] of Object.entries(CASES)) {
      it(title, async () => {
        const { routes, text } = await refined(
          Object.fromEntries(rows.map(([name, input, output]) => [name, [input, output]])),
        );
        assert.deepEqual(routes, Object.fromEntries(rows.map(([name, , , route]) => [name, route])));
        assert.doesNotMatch(text, /A read/);
      });
    }
  });

  it("prints the variables and the GETs, and plain init says what it would do", async () => {
    const wsdl = wsdlFor({ operations: { GetPens: ["Auth:Auth", PENS], GetLabel: ["Auth:Auth", PEN] }, types: TYPES });
    const [plain, refine] = await Promise.all(
      [[], ["--refine"]].map((flags) => rinse(["init", "a.wsdl", ...flags], { cwd: tempFolder({ "a.wsdl": wsdl }) })),
    );
    assert.match(
      plain.stdout,
      /\nWith --refine, init would also take the service's credentials from the environment\.\n$/,
    );
    assert.match(refine.stdout, /variables:\n {2}SHOP_USER_NAME, SHOP_PASSWORD\n[^]*changes anything:\n {2}GetPens\n/);
  });
});
