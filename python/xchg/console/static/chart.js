// Candles over volume, with a mark wherever a client traded. A click goes to that time.

import { h } from "./dom.js";
import { placesFor, price, quantity } from "./format.js";
import { button, empty } from "./parts.js";
import { goTo, set, state } from "./state.js";

const INTERVALS = [
  ["", "Day"],
  [1, "1s"],
  [5, "5s"],
  [15, "15s"],
  [60, "1m"],
  [300, "5m"],
];
const LABEL_STEPS_S = [5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200, 86400];
const MARGIN = { top: 38, bottom: 22, left: 8 };
const [SLOTS_MIN, VOLUME_SHARE, DIGIT_PX, LABELS_APART_PX] = [48, 0.16, 7, 80];
// The candle's time, and the buttons that choose its length.
const BESIDE_LEGEND_PX = 270;

let size = { width: 0, height: 0 };
let pointer = null;

function measure(element) {
  new ResizeObserver(([{ contentRect }]) => {
    size = contentRect;
    set();
  }).observe(element);
}

function point(place) {
  pointer = place;
  set();
}

export function chart() {
  const { instrument } = state.scene;
  const choices = INTERVALS.map(([interval_s, label]) =>
    button(label, () => set({ interval_s }), { "aria-pressed": String(interval_s === state.interval_s) }),
  );
  const isDrawn = instrument?.chart.candles.length > 0 && size.width > 0;
  return h(
    "div.plot",
    { mounted: measure },
    isDrawn ? drawing(instrument) : empty(instrument ? "No trades today." : "The chart appears with the first trade."),
    instrument && h("div.segments", { role: "group", "aria-label": "Candle length" }, choices),
  );
}

/** Where times, prices and volumes fall. Floats are good enough for pixels. */
function scales({ candles, interval_s }, places) {
  const [lows, highs] = [candles.map((one) => Number(one.low)), candles.map((one) => Number(one.high))];
  const margin = Math.max((Math.max(...highs) - Math.min(...lows)) * 0.08, 2 * 10 ** -places);
  const [low, high] = [Math.min(...lows) - margin, Math.max(...highs) + margin];
  const right = size.width - (price(high.toFixed(places), places).length * DIGIT_PX + 18);
  const bottom = size.height - MARGIN.bottom;
  const volumeHeight = (bottom - MARGIN.top) * VOLUME_SHARE;
  const last_s = candles.at(-1).start_s;
  const slots = Math.max((last_s - candles[0].start_s) / interval_s + 1, SLOTS_MIN);
  const slot = (right - MARGIN.left) / (slots + 1);
  const volumeMax = Math.max(...candles.map((one) => Number(one.volume)));
  return {
    low,
    high,
    right,
    bottom,
    slot,
    last_s,
    first_s: last_s - (slots - 1) * interval_s,
    x: (time_s) => Math.round(right - slot * (1.5 + (last_s - time_s) / interval_s)) + 0.5,
    y: (value) =>
      Math.round(MARGIN.top + ((high - value) / (high - low)) * (bottom - volumeHeight - 6 - MARGIN.top)) + 0.5,
    height: (volume) => Math.max(1, Math.round((volume / volumeMax) * volumeHeight)),
  };
}

function drawing({ symbol, tick, chart }) {
  const { candles, interval_s } = chart;
  const places = placesFor(
    tick,
    candles.map((one) => one.close),
  );
  const scale = scales(chart, places);
  const nearest = (across) => {
    const distance = (candle) => Math.abs(scale.x(candle.start_s) - across);
    return candles.reduce((best, one) => (distance(one) < distance(best) ? one : best));
  };
  const pointed = pointer !== null && nearest(pointer);
  const properties = {
    role: "img",
    "aria-label": `Price and volume of ${symbol}`,
    onpointermove: (event) => point(event.offsetX),
    onpointerleave: () => point(null),
    onclick: (event) => goTo(new Date((nearest(event.offsetX).start_s + interval_s) * 1000 - 1).toISOString()),
  };
  return h(
    "svg",
    properties,
    h("g.axis", priceAxis(scale, places, candles.at(-1).close), timeAxis(scale, interval_s)),
    pointed && h("path.crosshair", { d: `M${scale.x(pointed.start_s)} ${MARGIN.top}V${scale.bottom}` }),
    h("g.buy", bodies(candles.filter(isRising), scale)),
    h(
      "g.sell",
      bodies(
        candles.filter((one) => !isRising(one)),
        scale,
      ),
    ),
    h("path.client-marks", { d: candles.map((one) => marks(one, scale)).join("") }),
    lastPrice(candles.at(-1), scale, places),
    legend(pointed || candles.at(-1), places),
  );
}

const isRising = (candle) => Number(candle.close) >= Number(candle.open);
const timeOf = (time_s) => new Date(time_s * 1000).toISOString().slice(11, 19);

function bodies(candles, { x, y, height, bottom, slot }) {
  const half = Math.max(Math.floor(slot * 0.36 - 0.25), 0) + 0.5;
  const box = (one, from, to) => `M${x(one.start_s) - half} ${from}V${to}h${2 * half}V${from}z`;
  const path = (kind, piece) => h(`path.${kind}`, { d: candles.map(piece).join("") });
  return [
    path("volume", (one) => box(one, bottom, bottom - height(one.volume))),
    path("wick", (one) => `M${x(one.start_s)} ${y(one.high)}V${y(one.low)}`),
    path("body", (one) => box(one, y(Math.max(one.open, one.close)) - 0.5, y(Math.min(one.open, one.close)) + 0.5)),
  ];
}

function marks(candle, { x, y }) {
  const arrow = (tip, way) => `M${x(candle.start_s)} ${tip + 4 * way}l4 ${7 * way}h-8z`;
  const [bought, sold] = [candle.clients_bought !== "0", candle.clients_sold !== "0"];
  return (bought ? arrow(y(candle.low), 1) : "") + (sold ? arrow(y(candle.high), -1) : "");
}

function priceAxis({ low, high, right, y }, places, last) {
  const rough = Math.max(((high - low) * 44) / (y(low) - y(high)), 10 ** -places);
  const step = [1, 2, 5, 10]
    .map((times) => times * 10 ** Math.floor(Math.log10(rough)))
    .find((one) => one >= rough * 0.999);
  const first = Math.ceil(low / step);
  const levels = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
  return levels.map((level) => [
    h("path", { d: `M0 ${y(level)}H${right}` }),
    h(
      "text",
      { x: right + 8, y: y(level) + 4 },
      Math.abs(y(level) - y(last)) > 14 && price(level.toFixed(places), places),
    ),
  ]);
}

function timeAxis({ first_s, last_s, x, slot, bottom }, interval_s) {
  const step = LABEL_STEPS_S.find((one) => (one / interval_s) * slot >= LABELS_APART_PX) ?? interval_s * SLOTS_MIN;
  const lines = [];
  for (let time_s = Math.ceil(first_s / step) * step; time_s <= last_s; time_s += step) {
    const label = x(time_s) > LABELS_APART_PX / 3 && timeOf(time_s).slice(0, step < 60 ? 8 : 5);
    lines.push(
      h("path", { d: `M${x(time_s)} ${MARGIN.top - 6}V${bottom}` }),
      h("text.centred", { x: x(time_s), y: bottom + 15 }, label),
    );
  }
  return lines;
}

function lastPrice(candle, { y, right }, places) {
  const level = y(candle.close);
  return h(
    "g.last-price",
    { class: isRising(candle) ? "buy" : "sell" },
    h("path", { d: `M0 ${level}H${right}` }),
    h("rect", { x: right + 2, y: level - 9, width: size.width - right - 6, height: 18, rx: 3 }),
    h("text", { x: right + 8, y: level + 4 }, price(candle.close, places)),
  );
}

function legend(candle, places) {
  const figures = { O: candle.open, H: candle.high, L: candle.low, C: candle.close };
  const trend = isRising(candle) ? "buy" : "sell";
  const spans = Object.entries(figures).map(([name, value]) => [name, price(value, places)]);
  spans.push(["V", quantity(candle.volume)]);
  while (spans.length > 2 && spans.join(" ").length * DIGIT_PX > size.width - BESIDE_LEGEND_PX) spans.shift();
  const pair = ([name, value]) => [h("tspan", { dx: 9 }, name), h("tspan", { dx: 3, class: trend }, value)];
  return h("text.legend", { x: 12, y: 21 }, timeOf(candle.start_s), spans.map(pair));
}
