import { isLinkTo } from "./api.js";
import { element } from "./dom.js";
import { ROOT } from "./gateway.js";
import { markCurrent, overview, showNavigation } from "./navigation.js";
import { operationView } from "./operation-view.js";
import { type Session, openSession } from "./sign-in.js";

function topBar({ api, credentials }: Session, box: HTMLInputElement): HTMLElement {
  const isSignedIn = Object.keys(credentials.headers).length > 0;
  const file = isSignedIn
    ? { href: URL.createObjectURL(new Blob([api.text], { type: "application/json" })), download: "openapi.json" }
    : { href: `${ROOT}openapi.json` };
  return element(
    "header",
    {},
    element("a", { className: "title", href: "#/" }, api.document.info.title),
    box,
    element("a", file, "openapi.json"),
    isSignedIn && element("button", { onclick: () => location.reload() }, "Sign out"),
  );
}

function show(session: Session): void {
  const { api, credentials } = session;
  const box = element("input", { type: "search", placeholder: "Search operations", ariaLabel: "Search operations" });
  const [list, main] = [element("nav", { ariaLabel: "Operations" }), element("main")];
  // In a narrow window the search's results take the page's place.
  const showResults = (isShown: boolean): boolean => document.body.classList.toggle("searching", isShown);
  const showLinked = (): void => {
    const operation = api.operations.find((each) => isLinkTo(location.hash, each));
    document.title = [operation?.summary, api.document.info.title].filter(Boolean).join(" · ");
    main.replaceChildren(operation ? operationView(api, operation, credentials) : overview(api));
    if (!operation && location.hash.split("/").length > 2)
      main.prepend(element("p", { className: "failure", role: "alert" }, "This API has no operation with that link."));
    showResults(false);
    main.scrollTop = 0;
    if (!markCurrent(list) && operation && !box.value) showNavigation(api, list, box);
  };
  box.addEventListener("input", () => {
    showResults(box.value.trim() !== "");
    showNavigation(api, list, box);
  });
  box.addEventListener("keydown", ({ key }) => key === "Enter" && box.value && list.querySelector("a")?.click());
  list.addEventListener(
    "click",
    ({ target }) => target instanceof Element && target.closest("a") && showResults(false),
  );
  addEventListener("hashchange", showLinked);
  document.body.replaceChildren(topBar(session, box), list, main);
  showNavigation(api, list, box);
  showLinked();
}

const session = await openSession(document.body);
if (session) show(session);
