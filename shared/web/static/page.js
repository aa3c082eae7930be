// What every page does: remember the user's name, send forms, and show times in the local zone.
import { byId, notice } from "./dom.js";
import { post } from "./http.js";

const nameBox = byId("your-name");
if (nameBox) {
  nameBox.value = localStorage.getItem("pumploop.name") ?? "";
  nameBox.addEventListener("input", () => localStorage.setItem("pumploop.name", nameBox.value));
}

export const yourName = () => (nameBox ? nameBox.value.trim() : byId("signed-in")?.textContent) || null;

export function requireName() {
  if (yourName()) return yourName();
  nameBox.focus();
  throw new Error("Enter your name at the top first: each action records who did it.");
}

export function localTimes(root) {
  const two = (number) => String(number).padStart(2, "0");
  for (const time of root.querySelectorAll("time")) {
    const at = new Date(time.dateTime);
    time.title = `${at.toISOString().slice(0, 19).replace("T", " ")} UTC`;
    time.textContent = `${at.getFullYear()}-${two(at.getMonth() + 1)}-${two(at.getDate())} ${two(at.getHours())}:${two(at.getMinutes())}`;
  }
}
localTimes(document);

// Runs `action` once at a time for a form, and shows its error there.
export async function attempt(form, action) {
  if (form.ariaBusy === "true") return;
  form.ariaBusy = "true";
  form.querySelector(":scope > [role=alert]")?.remove();
  try {
    await action();
  } catch (error) {
    const alert = notice("bad", error.message);
    alert.setAttribute("role", "alert");
    form.append(alert);
  } finally {
    form.ariaBusy = null;
  }
}

function setPath(object, [key, ...deeper], value) {
  if (!deeper.length) object[key] = value;
  else setPath((object[key] ??= /^\d+$/.test(deeper[0]) ? [] : {}), deeper, value);
}

// A name ending in [] collects a list, one ending in {} holds JSON, and dots nest.
function bodyOf(form, submitter) {
  const body = {};
  for (const [name, value] of new FormData(form, submitter)) {
    if (name.endsWith("[]")) (body[name.slice(0, -2)] ??= []).push(value);
    else if (name.endsWith("{}")) body[name.slice(0, -2)] = JSON.parse(value);
    else if (value !== "") setPath(body, name.split("."), value);
  }
  return "signed" in form.dataset ? { ...body, by: requireName() } : body;
}

// <form data-post="URL" [data-signed] [data-then="URL with {id}"]> is sent as JSON.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.post) return;
  event.preventDefault();
  attempt(form, async () => {
    const answer = await post(form.dataset.post, bodyOf(form, event.submitter));
    form.reset();
    if (form.dataset.then) location.assign(form.dataset.then.replace("{id}", answer?.id));
    else document.dispatchEvent(new Event("pumploop:changed"));
  });
});
