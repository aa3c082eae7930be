// One result in full: its chart, operating point, warnings and score.
import { byId, el, figure, fill, fixed, notice, table } from "../shared/dom.js";
import { symbolsOf } from "./duty-form.js";

export function partsUrl(answer, parts, path) {
  const parameters = new URLSearchParams(answer.asked);
  parameters.set("release", answer.release);
  for (const part of parts) parameters.append("part", part);
  return `/api/v1/${path}?${parameters}`;
}

export const chartUrl = (answer, parts, format) => partsUrl(answer, parts, `chart.${format}`);
export const chartImage = (src, alt) => el("img.chart", { src, alt });

export const facts = (pairs) =>
  el("dl.facts", null, pairs.filter(([, value]) => value).map(([name, value]) => [el("dt", null, name), el("dd", null, value)]));

function readout(answer, point) {
  const unit = symbolsOf(answer.units);
  const values = [
    ["Flow", figure(point.flow), unit.flow],
    ["Head", figure(point.head), unit.head],
    ["Efficiency", fixed(point.efficiency, 1), "%"],
    ["Shaft power", figure(answer.units === "us" ? point.power_hp : point.power_kw), unit.power],
    ["NPSHr", figure(point.npshr, 3), unit.head],
    ["Speed", fixed(point.rpm, 0), "rpm"],
  ];
  return el("dl.readout", null, values.map(([name, value, symbol]) =>
    el("div", null, el("dt", null, name), el("dd", null, value, " ", el("span", null, symbol)))));
}

function scoreTable(answer, result) {
  const first = answer.results[0];
  const behind = (own, firsts) => (result === first ? [] : [fixed(own - firsts, 1)]);
  const rows = Object.entries(result.score_terms).map(([term, points]) => [
    term, fixed(result.term_values[term], 3), fixed(points, 1), ...behind(points, first.score_terms[term]),
  ]);
  rows.push(["Score", "", fixed(result.score, 1), ...behind(result.score, first.score)].map((text) => el("strong", null, text)));
  return table(["Term", "Value#", "Points#", ...(result === first ? [] : ["Against #1#"])], rows);
}

function pumpFacts(answer, result) {
  const { pump } = result;
  const unit = symbolsOf(answer.units);
  const motor = answer.units === "us" ? pump.motor_hp : pump.motor_kw;
  return facts([
    ["Published curve", pump.label],
    ["Flow range", `${Number(figure(pump.q_min))} to ${Number(figure(pump.q_max))} ${unit.flow}`],
    ["Type", [pump.pump_type, pump.variable_speed && "variable speed", pump.phase && `${pump.phase}-phase`].filter(Boolean).join(", ")],
    ["Listed motor", motor && `${Number(figure(motor, 3))} ${unit.power}`],
    ["Weight", pump.weight && `${fixed(pump.weight, 0)} ${unit.weight}`],
    ["Same product", result.same_product_parts.join(", ")],
    ["Armstrong", pump.armstrong_parts.join(", ")],
  ]);
}

export function showDetail(answer, result) {
  const panel = byId("detail");
  panel.hidden = !result && !answer.near_misses.length;
  if (!result) {
    const parts = answer.near_misses.slice(0, 3).map((miss) => miss.part_number);
    fill(panel, parts.length > 0 && [el("h2", null, "The nearest misses"), chartImage(chartUrl(answer, parts, "svg"), `Curves of ${parts.join(", ")}`)]);
    return;
  }
  const parts = [result.part_number];
  const download = (label, href) => el("a", { href, target: "_blank" }, label);
  fill(panel,
    el("div.row.apart", null,
      el("h2", null, `#${result.rank} ${result.part_number}`),
      el("span.row.small", null, download("PNG", chartUrl(answer, parts, "png")), download("SVG", chartUrl(answer, parts, "svg")))),
    result.operating_point && readout(answer, result.operating_point),
    result.warnings.filter((warning) => !answer.warnings.includes(warning)).map((warning) => notice("warn", warning)),
    chartImage(chartUrl(answer, parts, "svg"), `Head, efficiency, power and NPSHr curves of ${result.part_number}`),
    pumpFacts(answer, result));
  fill(byId("particulars"), result.score != null &&
    el("section.panel", null, el("h2", null, `Score of #${result.rank} ${result.part_number}`), scoreTable(answer, result)));
}
