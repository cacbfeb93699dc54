// Building the page's panels. Strings only ever become text nodes, so a user's text is never read as markup.

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(Boolean));
  return node;
}

function button(content, title, onClick) {
  const node = Object.assign(element("button", "", content), { type: "button", title });
  node.addEventListener("click", onClick);
  return node;
}

function icon(outline) {
  const create = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
  const [picture, path] = [create("svg"), create("path")];
  picture.setAttribute("viewBox", "0 0 16 16");
  path.setAttribute("d", outline);
  picture.append(path);
  return picture;
}

const formatNumber = (value, digits = 2) => value.toLocaleString("en-US", { maximumFractionDigits: digits });
