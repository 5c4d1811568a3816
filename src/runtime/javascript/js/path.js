// Node's `path`, with `/` between folders. The current folder is the site's.
(() => {
  "use strict";

  /** @param {string} path */
  const isAbsolute = (path) => /^([A-Za-z]:)?\//.test(path);
  /** @param {string} path */
  const trim = (path) => path.replace(/(?<=.)\/+$/, "");

  /** @param {string} path */
  function normalize(path) {
    const top = path.startsWith("/") ? "/" : "";
    /** @type {string[]} */
    const parts = [];
    for (const part of path.split("/")) {
      if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
      else if (part === ".." ? !top : part !== "" && part !== ".") parts.push(part);
    }
    const joined = top + parts.join("/") || ".";
    return path.endsWith("/") && joined !== "/" ? `${joined}/` : joined;
  }

  /** @param {string[]} paths */
  const join = (...paths) => normalize(paths.filter(Boolean).join("/"));
  /** @param {string[]} paths */
  const resolve = (...paths) =>
    trim(paths.reduce((a, b) => (isAbsolute(b) ? normalize(b) : join(a, b)), __cms.folder));

  /** @param {string} path */
  function dirname(path) {
    const at = trim(path).lastIndexOf("/");
    return at < 0 ? "." : path.slice(0, at) || "/";
  }

  /** @param {string} path */
  function basename(path, end = "") {
    const name = trim(path).replace(/^.*\//s, "");
    return end && name !== end && name.endsWith(end) ? name.slice(0, -end.length) : name;
  }

  /** @param {string} path */
  const extname = (path) => /(?<=.)\.[^.]*$/.exec(basename(path))?.[0] ?? "";

  /** @param {string} from @param {string} to */
  function relative(from, to) {
    const [a, b] = [from, to].map((path) => resolve(path).split("/").filter(Boolean));
    let shared = 0;
    while (shared < a.length && a[shared] === b[shared]) shared++;
    return [...a.slice(shared).fill(".."), ...b.slice(shared)].join("/");
  }

  /** @param {string} path */
  const parse = (path) => ({
    root: path.startsWith("/") ? "/" : "",
    dir: trim(path).includes("/") ? dirname(path) : "",
    base: basename(path),
    ext: extname(path),
    name: basename(path, extname(path)),
  });

  const path = { isAbsolute, normalize, join, resolve, dirname, basename, extname, relative, parse };
  __cms.path = Object.assign(path, { sep: "/", delimiter: ":", posix: path });
})();
