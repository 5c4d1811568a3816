// Runs in previewed pages: reloads them, shows notices, and highlights untranslated strings.
/* global document, location, sessionStorage, EventSource, NodeFilter, Range, CSS, CSSStyleSheet, Highlight */
(() => {
  /** @typedef {{id: string, catalog: string, parts: string[]}} Untranslated */
  /** @type {{version: string, notices: string[], faults: string[], untranslated: Untranslated[]}} */
  const facts = JSON.parse(document.currentScript?.dataset.cms ?? "");

  /** @type {EventSource | undefined} */
  let events;
  // A browser opens only six connections to a host, so hidden tabs give theirs up.
  function listen() {
    events?.close();
    if (document.hidden) return;
    events = new EventSource(`${location.origin}/__cms/events`);
    events.onmessage = ({ data }) => {
      if (data !== facts.version) location.reload();
    };
  }
  document.addEventListener("visibilitychange", listen);
  listen();
  if (facts.notices.length + facts.faults.length + facts.untranslated.length === 0) return;

  /** @type {(parent: ParentNode, tag: string, text?: string) => HTMLElement} */
  const add = (parent, tag, text = "") => {
    const element = document.createElement(tag);
    element.textContent = text;
    parent.append(element);
    return element;
  };
  /** @type {(root: DocumentOrShadowRoot, rules: string) => void} */
  const style = (root, rules) => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(rules);
    root.adoptedStyleSheets.push(sheet);
  };
  const shadow = add(document.documentElement, "cms-preview").attachShadow({ mode: "open" });
  style(document, "::highlight(cms-untranslated) { background: #fd5; color: #000 }");
  style(shadow, `:host { all: initial; direction: ltr }
    aside { position: fixed; z-index: 2147483647; bottom: 8px; right: 8px; max-width: min(36em, 85vw); max-height: 40vh;
      overflow: auto; padding: 4px 12px; border-radius: 6px; background: #222; color: #fff; font: 14px/1.4 system-ui }
    p, button, ul { margin: 6px 0 }
    code { position: fixed; z-index: 2147483646; translate: 0 -70%; padding: 0 3px; background: #222; color: #fd5;
      font: 11px monospace; pointer-events: none }`);
  const panel = add(shadow, "aside");
  panel.lang = "en";
  facts.notices.forEach((notice) => add(panel, "p", notice));
  facts.faults.forEach((fault) => add(panel, "pre", fault));
  if (facts.untranslated.length === 0) return;

  /** Finds the strings by their text, without its spaces, so that the page needs no markers. */
  function locate() {
    /** @type {[Node, number][]} */
    const places = [];
    const edges = new Set([0]);
    let text = "";
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode()); ) {
      if (node.parentElement?.closest("script, style")) continue;
      for (const found of (node.nodeValue ?? "").matchAll(/\S/g)) {
        text += found[0];
        places.push([node, found.index]);
      }
      edges.add(text.length);
    }
    return facts.untranslated.flatMap(({ id, parts }) => {
      const words = parts.map((part) => part.replace(/\s/g, "").replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
      const pattern = words.filter(Boolean).join(".{0,200}?");
      const all = pattern ? [...text.matchAll(new RegExp(pattern, "g"))] : [];
      const whole = all.filter((found) => edges.has(found.index) && edges.has(found.index + found[0].length));
      return (whole.length > 0 ? whole : all).map((found) => {
        const range = new Range();
        const [last, offset] = places[found.index + found[0].length - 1];
        range.setStart(...places[found.index]);
        range.setEnd(last, offset + 1);
        return { id, range };
      });
    });
  }

  const button = add(panel, "button", `Highlight untranslated (${facts.untranslated.length})`);
  const list = add(panel, "ul");
  const labels = add(shadow, "div");
  facts.untranslated.forEach(({ id, catalog }) => add(list, "li", `${id} in ${catalog}`));
  /** @type {{id: string, range: Range}[]} */
  let shown = [];
  function label() {
    labels.replaceChildren();
    for (const [id, box] of shown.map(({ id, range }) => /** @type {const} */ ([id, range.getClientRects()[0]]))) {
      if (box) Object.assign(add(labels, "code", id).style, { left: `${box.left}px`, top: `${box.top}px` });
    }
  }
  /** @param {boolean} isOn */
  function highlight(isOn) {
    sessionStorage.setItem("cms-highlight", String(isOn));
    button.ariaPressed = String(isOn);
    list.hidden = !isOn;
    shown = isOn ? locate() : [];
    CSS.highlights.set("cms-untranslated", new Highlight(...shown.map(({ range }) => range)));
    label();
  }
  button.onclick = () => highlight(button.ariaPressed !== "true");
  ["scroll", "resize", "load"].forEach((name) => globalThis.addEventListener(name, label, true));
  highlight(sessionStorage.getItem("cms-highlight") === "true");
})();
