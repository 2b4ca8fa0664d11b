// Builds elements. Strings become text nodes, so nothing from a file or a response is ever markup.

const present = (children) => children.flat(Infinity).filter((child) => child instanceof Node || (typeof child === "string" && child));

/** `h("p.note", {id: "x", onclick}, "text", child)`. Children that are not text or nodes are left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...present(children));
}

let ids = 0;
export const uniqueId = () => `id-${++ids}`;
