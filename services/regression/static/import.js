// Check a catalogue, let QA correct how its columns were read, and make it a candidate.
import { byId, el, fill, notice, table } from "../shared/dom.js";
import { send } from "../shared/http.js";
import { attempt, requireName } from "../shared/page.js";

const [form, finding] = [byId("upload"), byId("finding")];
const FILES_SHOWN = 4;
const corrections = new Map();
let checked = null;

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

async function upload(path, body) {
  byId("working").hidden = false;
  try {
    return await (await send(path, { method: "POST", body })).json();
  } finally {
    byId("working").hidden = true;
  }
}

function columnsPanel({ file, sheet, columns, choices }) {
  const rows = columns.map(({ header, key, name, unit, unit_concluded, samples }) => {
    const options = choices.map((choice) => el("option", { selected: choice === name }, choice));
    const onchange = ({ target }) => {
      corrections.set(key, target.value);
      outdate();
    };
    return [
      header || el("span.muted", null, key),
      el("span.small.muted.name", null, samples.slice(0, 3).join(", ")),
      el("select", { "aria-label": `Meaning of ${header || key}`, onchange }, options),
      [unit, unit && unit_concluded && [" ", el("span.badge.info", null, "worked out")]],
    ];
  });
  return el("section.panel", null, el("h2", null, `Columns of ${file}`, sheet && `, sheet ${sheet}`), table(["Header", "First values", "Read as", "Unit"], rows));
}

function problemsPanel({ problems, problem_count, files }) {
  const rows = problems.map(({ file, row, part_number, message, left_out }) =>
    [[files.length > 1 && `${file} `, row], part_number, message, left_out ? `${left_out} left out` : "kept"]);
  return el("section.panel", null,
    el("h2", null, counted(problem_count, "problem"), problem_count > rows.length && `; the first ${rows.length}`),
    rows.length > 0 && table(["Row", "Part", "What is wrong", "Outcome"], rows));
}

function changesPanel(against) {
  const lists = Object.entries(against).map(([kind, { count, pumps }]) =>
    el("details", { open: count > 0 && count <= 10 }, el("summary", null, `${counted(count, "pump")} ${kind}`),
      el("ul.lines.small", null, pumps.map((pump) => el("li", null, el("strong", null, pump.part_number), " ", pump.changes.slice(0, 5).join("; ") || pump.product_name)))));
  return el("section.panel", null, el("h2", null, "Against the active catalogue"), lists);
}

function show(check) {
  const size = [counted(check.pumps, "pump"), counted(check.curves, "curve"), counted(check.points, "point")].join(", ");
  fill(finding, check.error ? notice("bad", check.error) : [
    el("h2", null, size),
    check.notes.slice(0, 12).map((note) => notice("info", note)),
    el("div.row.fields", null,
      el("label.grow", null, "Note (optional)", el("input", { name: "note", maxlength: 2000 })),
      el("button.primary", null, "Make a candidate and preview it")),
  ]).hidden = false;
  // Where loading stopped, the file at fault is the last.
  fill(byId("details"),
    el("div.stack", null, check.files.slice(-FILES_SHOWN).map(columnsPanel)),
    !check.error && el("div.stack", null, check.against_active && changesPanel(check.against_active), problemsPanel(check)));
}

// Only what was last checked, as it was checked, may become a release.
function outdate() {
  checked = null;
  fill(finding, el("div.row", null, notice("warn", "This has changed since it was checked."), el("button.primary", { form: "upload" }, "Check again")));
}

form.addEventListener("change", ({ target }) => {
  outdate();
  if (target.type !== "file") return;
  corrections.clear();
  finding.hidden = true;
  fill(byId("details"));
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(form, async () => {
    const fields = new FormData(form);
    for (const [key, name] of corrections) fields.append("column", `${key}=${name}`);
    show(await upload("/api/v1/imports/check", fields));
    checked = fields;
  });
});

finding.addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(finding, async () => {
    checked.set("by", requireName());
    checked.set("note", finding.elements.note.value);
    location.assign(`/qa/releases/${(await upload("/api/v1/imports", checked)).id}`);
  });
});
