"use strict";

const byId = (id) => document.getElementById(id);
const language = document.documentElement.lang;
const figure = new Intl.NumberFormat(language, { maximumSignificantDigits: 4 }).format;
const exact = new Intl.NumberFormat(language, { maximumSignificantDigits: 15 }).format;

// The calculator's sentences come with its data, in the page's language.
let sentences = {};
const say = (name, values) => sentences[name].replace(/{(\w+)}/g, (_, key) => values[key]);

// Every programme and year is in the page already. The two lists choose which one shows.
function startChooser() {
  const views = [...document.querySelectorAll(".view")];
  if (views.length < 2) return;
  const [programme, year] = ["programme", "year"].map((name) => {
    const list = Object.assign(document.createElement("select"), { id: name });
    list.setAttribute("aria-label", byId("chooser").dataset[name]);
    return byId("chooser").appendChild(list);
  });
  const fill = (list, values, chosen) =>
    list.replaceChildren(...[...new Set(values)].map((value) => new Option(value, value, false, value === chosen)));

  function show(wanted) {
    const own = views.filter((view) => view.dataset.programme === wanted.programme).reverse();
    const shown = own.find((view) => view.dataset.year === wanted.year) ?? own[0];
    fill(programme, views.map((view) => view.dataset.programme), wanted.programme);
    fill(year, own.map((view) => view.dataset.year), shown.dataset.year);
    for (const view of views) view.hidden = view !== shown;
    return shown;
  }

  show(views.find((view) => !view.hidden).dataset);
  byId("chooser").addEventListener("change", () => {
    const shown = show({ programme: programme.value, year: year.value });
    const { top, bottom } = shown.getBoundingClientRect();
    if (top > innerHeight / 2 || bottom < innerHeight / 2) shown.scrollIntoView();
  });
}

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

// A table comes as one array for each column.
function findRow(table, product, iso3, year) {
  const at = table.product.findIndex((name, i) => name === product && table.iso3[i] === iso3 && table.year[i] === year);
  return at < 0 ? null : Object.fromEntries(Object.entries(table).map(([name, column]) => [name, column[at]]));
}

// Whole numbers only, in which a comma, a point or a space can mean nothing but thousands.
// Where the comma is the decimal mark, 1,500 could be one and a half, and is refused.
function readQuantity(typed) {
  const text = typed.replace(/\s/g, " ");
  if (text.includes(",") && exact(0.5).includes(",")) return null;
  return /^(\d{1,15}|[1-9]\d{0,2}([,. ])\d{3}(\2\d{3}){0,3})$/.test(text) ? Number(text.replace(/\D/g, "")) : null;
}

// The rule of credit has given each coefficient a curve: points of units, and what they count for in DALYs and deaths.
function readCurve(curve, quantity) {
  const at = curve.findIndex(([units]) => units >= quantity);
  const [start, end] = [curve[at - 1] ?? [0, 0, 0], curve[at]];
  const way = (quantity - start[0]) / (end[0] - start[0]);
  return [1, 2].map((i) => start[i] + way * (end[i] - start[i]));
}

function showMeasure(measure, row, quantity) {
  const [value, lower, upper] = ["", "_lower", "_upper"].map((end) => row[`${measure}_per_unit${end}`]);
  byId(measure).textContent = value === null ? say("unknown") : figure(quantity * value);
  byId(`${measure}-interval`).textContent =
    lower !== null && lower < upper ? say("interval", { lower: figure(quantity * lower), upper: figure(quantity * upper) }) : "";
}

function excess(row, quantity, units) {
  const values = { number: figure(row.units_at_burden), units, burden: row.burden_measure };
  if (row.units_at_full_coverage === null) return say("beyond_burden", values);
  if (quantity > row.units_at_full_coverage) return say("beyond_need", { number: figure(row.units_at_full_coverage), units });
  return say("replacing", values);
}

function calculate(form, data) {
  const { product, iso3, year } = form.elements;
  const cell = [product.value, iso3.value, Number(year.value)];
  const place = `${iso3.selectedOptions[0].text}, ${year.value}`;
  const row = findRow(data.found, ...cell);
  const quantity = readQuantity(form.elements.quantity.value.trim());
  byId("answer").hidden = byId("excess").hidden = true;
  if (quantity === null) return say("not_whole");
  if (row === null) return `${say("no_figure", { place })} ${findRow(data.missing, ...cell)?.reason ?? ""}`;

  const { unit, units } = product.selectedOptions[0].dataset;
  const [credited, creditedForDeaths] = readCurve(row.curve, quantity);
  const priced = row.unit_cost !== null && row.dalys_per_unit > 0 && (credited > 0 || quantity === 0);
  showMeasure("dalys", row, credited);
  showMeasure("deaths", row, creditedForDeaths);
  byId("cost").closest("div").hidden = !priced;
  byId("cost").textContent = priced ? figure((row.unit_cost / row.dalys_per_unit) * (quantity / credited || 1)) : "";
  byId("unit-cost").textContent = priced ? say("unit_cost", { currency: form.dataset.currency, cost: figure(row.unit_cost), unit }) : "";
  byId("answer").hidden = false;
  const exceeds = row.units_at_burden !== null && quantity > row.units_at_burden;
  const unchecked = !exceeds && row.dalys_per_unit > 0 && row.limit_is_loose !== false;
  if (exceeds) {
    byId("excess").textContent = excess(row, quantity, units);
    byId("excess").hidden = false;
  }
  const isOne = new Intl.PluralRules(language).select(quantity) === "one";
  return [
    say("result", { number: exact(quantity), units: isOne ? unit : units, place, population: row.population }),
    say("basis", { basis: data.bases[row.basis] }),
    row.note,
    unchecked ? say("unchecked") : "",
  ].join(" ");
}

async function startCalculator() {
  const form = document.querySelector("#calculator form");
  if (!form) return;
  form.addEventListener("submit", (event) => event.preventDefault());
  if (!window.DecompressionStream) {
    byId("remark").textContent = form.dataset.tooOld;
    return;
  }
  const data = await unpack(form.dataset.coefficients);
  sentences = data.sentences;
  const update = () => (byId("remark").textContent = calculate(form, data));
  form.addEventListener("input", update);
  update();
}

// On paper nothing can be unfolded, so every row of a ranking is printed.
addEventListener("beforeprint", () => {
  for (const rest of document.querySelectorAll("details:has(.ranking)")) rest.open = true;
});

startChooser();
startCalculator();
