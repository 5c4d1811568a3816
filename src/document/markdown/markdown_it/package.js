// Sets up the site's own markdown-it, and gives a function that renders with it.
(() => {
  "use strict";

  /** @typedef {{type: string, content: string, children: Token[], attrGet(name: string): string | null, attrSet(name: string, value: string): void}} Token */

  /** @type {{anchor(title: string): string | undefined, escape(text: string): string}} */
  let host;

  const { plugins, ...options } = __cms.siteConfig().markdownOptions;
  const markdown = __cms.require("markdown-it")({ html: true, ...options });
  // Entities stay as they are typed, since `&#123;` must not open a string.
  markdown.disable("entity");
  /** @param {Token[]} tokens @param {number} at */
  markdown.renderer.rules.text = (tokens, at) => host.escape(tokens[at].content);
  for (const plugin of plugins ?? []) markdown.use(...[plugin].flat());

  /** @param {{tokens: Token[]}} state */
  function addAnchors({ tokens }) {
    tokens.forEach((token, at) => {
      if (token.type !== "heading_open" || token.attrGet("id") !== null) return;
      const words = tokens[at + 1].children.filter(({ type }) => type === "text" || type === "code_inline");
      const anchor = host.anchor(words.map(({ content }) => content).join(""));
      if (anchor !== undefined) token.attrSet("id", anchor);
    });
  }
  markdown.core.ruler.push("anchor", addAnchors);

  /** @param {string} source @param {typeof host.anchor} anchor @param {typeof host.escape} escape */
  return (source, anchor, escape) => {
    host = { anchor, escape };
    return markdown.render(source);
  };
})();
