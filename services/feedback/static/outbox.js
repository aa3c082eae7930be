// Verdicts wait in the browser's storage until the server has them, across reloads and outages.
// Each is sent under its own Idempotency-Key, so sending one twice makes one case.
import { post } from "../shared/http.js";

const PREFIX = "pumploop.verdict.";
const RETRY_MILLISECONDS = 3000;
const sending = new Set();
export const outbox = new EventTarget();

export const newKey = () => [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");

export const waiting = () =>
  Object.keys(localStorage).filter((name) => name.startsWith(PREFIX)).map((name) => JSON.parse(localStorage[name]));

export const discard = (key) => localStorage.removeItem(PREFIX + key);
export const isSending = (key) => sending.has(key);

export function keepAndSend(verdict) {
  localStorage.setItem(PREFIX + verdict.key, JSON.stringify(verdict));
  return send(verdict);
}

async function send({ key, body }) {
  if (sending.has(key)) return;
  sending.add(key);
  let detail;
  try {
    const options = { headers: { "Idempotency-Key": key }, signal: AbortSignal.timeout(20000) };
    detail = { key, stored: await post("/api/v1/cases", body, options) };
    discard(key);
  } catch (error) {
    detail = { key, error };
  }
  sending.delete(key);
  outbox.dispatchEvent(new CustomEvent("tried", { detail }));
}

export const sendWaiting = () => waiting().forEach(send);
setInterval(sendWaiting, RETRY_MILLISECONDS);
addEventListener("online", sendWaiting);
