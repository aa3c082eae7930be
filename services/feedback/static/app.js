// The testing app: from the form, or the URL, to an answer.
import { byId, el, fill, notice } from "../shared/dom.js";
import { get, post } from "../shared/http.js";
import { attempt } from "../shared/page.js";
import { fillForm, form, markErrors, readForm } from "./duty-form.js";
import { showResults } from "./results.js";
import { offerSuggestions } from "./suggestions.js";
import { askAbout, sayNo } from "./verdict.js";

let answer = null;

function show(shown) {
  answer = shown;
  byId("answer").hidden = !answer;
  byId("welcome").hidden = Boolean(answer);
  byId("explanation").hidden = true;
  fill(byId("particulars"));
  fill(byId("warnings"), answer?.warnings.map((warning) => notice("warn", warning))).hidden = !answer?.warnings.length;
  if (answer) showResults(answer, sayNo);
  askAbout(answer);
}

const select = (asked) =>
  attempt(form, async () => {
    // The old answer must not take a verdict meant for the new one, nor outlive a refused query.
    askAbout(null);
    try {
      markErrors([]);
      show({ ...(await post("/api/v1/selections", asked)), asked });
    } catch (error) {
      show(null);
      markErrors(error.body?.errors ?? []);
      throw error;
    }
  });

function followUrl() {
  const asked = Object.fromEntries(new URLSearchParams(location.search));
  fillForm(asked);
  if (Object.keys(asked).length) select(asked);
  else show(null);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const asked = readForm(event.submitter);
  const search = `?${new URLSearchParams(asked)}`;
  if (search !== location.search) history.pushState(null, "", search);
  select(asked);
});
addEventListener("popstate", followUrl);
offerSuggestions((search) => {
  history.pushState(null, "", search);
  followUrl();
  scrollTo(0, 0);
});

byId("why-not").addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(event.target, async () => {
    const asked = { ...answer.asked, explain_part: event.target.elements.part.value };
    const { explanation } = await post("/api/v1/selections", asked);
    const words = explanation?.code === "not_in_catalog" ? "" : `${explanation?.part_number}: `;
    fill(byId("explanation"), explanation && notice("info", words + explanation.reason)).hidden = false;
  });
});

let typing;
document.addEventListener("input", ({ target }) => {
  if (target.list?.id !== "part-options") return;
  clearTimeout(typing);
  typing = setTimeout(async () => {
    const search = target.value;
    const found = await get("/api/v1/pumps", { search, limit: 12 }).catch(() => ({ items: [] }));
    if (search === target.value) fill(target.list, found.items.map((pump) => el("option", { value: pump.part_number }, pump.product_name)));
  }, 100);
});

followUrl();
