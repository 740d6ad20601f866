// Prices and quantities arrive as exact text, and are shown without ever becoming numbers.

const placesOf = (decimal) => decimal?.split(".")[1]?.length ?? 0;

/** As many decimal places as any of these needs, so that a column lines up. */
export const placesFor = (...decimals) => Math.max(2, ...decimals.flat().map(placesOf));

export function price(decimal, places) {
  if (decimal == null) return "–";
  const [whole, fraction = ""] = decimal.split(".");
  return `${quantity(whole)}.${fraction.padEnd(places, "0")}`;
}

export function quantity(decimal) {
  const [whole, ...fraction] = String(decimal).split(".");
  return [whole.replace(/\B(?=(\d{3})+$)/g, ","), ...fraction].join(".");
}

/** The day's move, and the class that colours it. */
export function change({ last, base }) {
  if (last == null || !Number(base)) return { text: "", trend: "" };
  const percent = ((last - base) / Math.abs(base)) * 100;
  const [sign, trend] = percent > 0 ? ["+", "buy"] : percent < 0 ? ["−", "sell"] : ["", "faint"];
  return { text: `${sign}${Math.abs(percent).toFixed(2)}%`, trend };
}

export const clock = (time) => `${time.slice(11, 19)}.${(time.slice(20, -1) + "000").slice(0, 3)}`;

/** One of the core's enumerated values, which is a name or a name with details. */
export const words = (name) => (typeof name === "object" ? Object.keys(name)[0] : name).replaceAll("_", " ");

/** The settings of a command or a rule, as `xchg ctl` would take them. */
export function settings(value) {
  if (value === null || typeof value !== "object") return String(value);
  const given = Object.entries(value).filter(([, inner]) => inner !== null && inner?.length !== 0);
  const spelt = ([name, inner]) => `${name}${typeof inner === "object" ? " " : "="}${settings(inner)}`;
  return given.map(spelt).join(" ").trim();
}
