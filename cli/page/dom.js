// Small helpers. The application's text reaches the page only as text nodes, never as markup.

function byId(id) {
  return document.getElementById(id);
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function linkButton(text, onClick) {
  const button = element("button", "link", text);
  button.addEventListener("click", onClick);
  return button;
}

// Each fact is [title, value or list of values]. Those without a value are left out.
function showDetails(panel, title, facts, block) {
  const list = element("dl");
  for (const [name, value] of facts) {
    const values = [value].flat().filter(Boolean);
    if (values.length === 0) continue;
    list.append(element("dt", "", name), element("dd", "", ...values.map((one) => element("span", "", one))));
  }
  panel.replaceChildren(element("h3", "", title), list);
  if (block) panel.append(element("pre", "", block));
  panel.hidden = false;
}

// `resolution` is the smallest difference that the text must show. The default gives three digits.
function formatTime(ns, resolution = 10 ** (Math.floor(Math.log10(ns)) - 2)) {
  const [size, unit] = [[1e9, "s"], [1e6, "ms"], [1e3, "\u00b5s"]].find(([least]) => ns >= least) ?? [1, "ns"];
  const digits = size === 1 ? 0 : Math.ceil(Math.log10(size / Math.max(resolution, 1)) - 1e-9);
  return `${(ns / size).toFixed(Math.max(digits, 0))} ${unit}`;
}

function formatCount(count) {
  return count.toLocaleString("en");
}

// The first of low..count for which `reached` holds, given that it holds for all later ones.
function firstWhere(count, reached, low = 0) {
  let high = count;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
