// The duties that would teach the selector most.
import { byId, el, fill, notice } from "../shared/dom.js";
import { get } from "../shared/http.js";
import { form } from "./duty-form.js";
import { outbox } from "./outbox.js";
import { dutyInWords } from "./results.js";

const [panel, list] = [byId("suggestions"), byId("suggested")];
const ASKED = ["flow", "head", "units", "product_line", "profile"];
let latest = 0;

function item({ query }, choose) {
  const search = new URLSearchParams(ASKED.filter((name) => query[name]).map((name) => [name, query[name]]));
  const onclick = (event) => {
    event.preventDefault();
    choose(`?${search}`);
  };
  // Naming the contenders here would sway the tester, so only the duty is shown.
  return el("li", null, el("a", { href: `/?${search}`, onclick }, dutyInWords(query)));
}

export function offerSuggestions(choose) {
  async function refresh() {
    if (!panel.open) return;
    const turn = ++latest;
    const shown = await get("/api/v1/suggestions", { profile: form.elements.profile.value }).then(
      (found) => (found.length ? el("ul.lines", null, found.map((one) => item(one, choose))) : el("p.muted", null, "The weights agree on every duty that was tried.")),
      (error) => notice("bad", error.message));
    if (turn === latest) fill(list, shown);
  }
  panel.addEventListener("toggle", refresh);
  form.elements.profile.addEventListener("change", refresh);
  outbox.addEventListener("tried", ({ detail }) => detail.stored && refresh());
}
