// Describing elements, and bringing the page into line with a description.
//
// The page is redrawn several times a second, so elements are changed in place: focus, selection and scrolling survive.
// Whatever is not an element becomes a text node, and nothing here parses markup, so FIX text can only ever be text.

const SVG = "http://www.w3.org/2000/svg";
const drawn = new WeakMap();

/** `h("td.price.buy", { title }, children…)`. A `key` keeps an element with its subject as a list shifts. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const hasProperties = rest[0]?.constructor === Object && !rest[0].children;
  const { key, ...properties } = hasProperties ? rest.shift() : {};
  properties.class = [...classes, properties.class].filter(Boolean).join(" ") || null;
  return { tag, key, properties, children: rest.flat(Infinity).map(described) };
}

// What is left out still holds its place, so that its neighbours keep their elements.
function described(child) {
  if (child?.children) return child;
  return { tag: "#text", text: child === false || child == null ? "" : String(child) };
}

export function patch(parent, children) {
  const name = (child, index) => `${child.tag} ${child.key === undefined ? index : `key ${child.key}`}`;
  const wanted = new Set(children.map(name));
  const kept = new Map();
  [...parent.childNodes].forEach((node, index) => {
    const old = name(drawn.get(node), index);
    if (wanted.has(old) && !kept.has(old)) kept.set(old, node);
    else node.remove();
  });
  let next = parent.firstChild;
  children.forEach((child, index) => {
    const node = kept.get(name(child, index)) ?? created(child, parent);
    kept.delete(name(child, index));
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
    update(node, child);
  });
}

function created({ tag }, parent) {
  if (tag === "#text") return document.createTextNode("");
  return tag === "svg" || parent.namespaceURI === SVG
    ? document.createElementNS(SVG, tag)
    : document.createElement(tag);
}

function update(node, child) {
  const before = drawn.get(node);
  drawn.set(node, child);
  if (child.tag === "#text") {
    if (node.data !== child.text) node.data = child.text;
    return;
  }
  patch(node, child.children);
  const old = before?.properties ?? {};
  for (const name of Object.keys({ ...old, ...child.properties })) {
    if (child.properties[name] !== old[name]) set(node, name, child.properties[name]);
  }
  if (!before) child.properties.mounted?.(node);
}

function set(node, name, value) {
  if (name === "mounted") return;
  if (name.startsWith("on") || name === "checked") node[name] = value;
  else if (name === "value" && node.tagName !== "OPTION") node.value = value ?? "";
  else if (name.startsWith("--")) node.style.setProperty(name, value);
  else if (value === false || value == null) node.removeAttribute(name);
  else node.setAttribute(name, value === true ? "" : value);
}
