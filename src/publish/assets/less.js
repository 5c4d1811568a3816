// Drives the core of the npm package less, which knows nothing of Node.js, on the site's files.

/**
 * @typedef {object} Host
 * @property {(path: string) => string | undefined} find Throws if the path leads out of the site.
 * @property {(name: string) => string} text
 * @property {(name: string) => string} base64 The bytes of a file.
 * @property {(text: string) => string} encode Base64 of UTF-8.
 * @property {string[]} folders Where imports are looked for, after the importing file's folder.
 */
/** @typedef {{css?: string, message?: string, filename?: string, line?: number, column?: number}} Result */
/** @typedef {{ext?: string, rawBuffer?: boolean, paths?: string[]}} Context */

(function compile(
  /** @type {any} */ core,
  /** @type {(name: string) => any} */ require,
  /** @type {Host} */ host,
  /** @type {string} */ entry,
  /** @type {Record<string, any> | undefined} */ options,
) {
  /** @type {Record<string, string>} */
  const types = {
    avif: "image/avif", css: "text/css", gif: "image/gif", ico: "image/x-icon", jpeg: "image/jpeg",
    jpg: "image/jpeg", otf: "font/otf", png: "image/png", svg: "image/svg+xml", ttf: "font/ttf",
    txt: "text/plain", webp: "image/webp", woff: "font/woff", woff2: "font/woff2",
  };
  const less = (core.default ?? core)({
    /** @param {string | {name: string}} data */
    encodeBase64: (data) => (typeof data === "string" ? host.encode(data) : host.base64(data.name)),
    /** @param {string} path */
    mimeLookup: (path) => types[path.replace(/^.*\./, "").toLowerCase()] ?? "application/octet-stream",
    /** @param {string} type */
    charsetLookup: (type) => (type.startsWith("text/") ? "UTF-8" : undefined),
    getSourceMapGenerator: () => require("source-map").SourceMapGenerator,
  });

  // less assigns missing stacks, which QuickJS refuses, and reads stacks as V8 writes them.
  Object.defineProperty(less.LessError.prototype, "stack", { configurable: true, get: () => undefined, set() {} });

  /** @param {string} path @param {string} folder @param {Context} context */
  function load(path, folder, context) {
    try {
      if (/^([a-z]+:)?\/\//i.test(path)) throw new Error(`\`${path}\` is not fetched; copy it into the site`);
      const file = context.ext ? files.tryAppendExtension(path, context.ext) : path;
      for (const base of [folder, ...(context.paths ?? []), ...host.folders, "", "node_modules"]) {
        if (base !== folder && file.startsWith("..")) break;
        const name = host.find(base && !file.startsWith("/") ? `${base.replace(/\/$/, "")}/${file}` : file);
        if (!name) continue;
        const raw = { name, toString: () => host.text(name) };
        return { filename: name, contents: context.rawBuffer ? raw : host.text(name) };
      }
      return { type: "File", message: `cannot find \`${path}\` in the site` };
    } catch (error) {
      return { type: "File", message: /** @type {Error} */ (error).message };
    }
  }
  const files = Object.assign(new less.AbstractFileManager(), {
    supports: () => true,
    supportsSync: () => true,
    loadFileSync: load,
  });
  less.environment.addFileManager(files);
  less.FileManager = less.AbstractFileManager;
  less.PluginLoader = function () {
    const loader = new less.AbstractPluginLoader();
    return Object.assign(loader, { less, require: () => require, loadPluginSync: load });
  };

  const { minify, ...rest } = options ?? {};
  /** @type {Result} */
  let result = { message: "less did not finish; a plugin may be asynchronous" };
  less.render(
    host.text(entry),
    { compress: Boolean(minify), ...rest, filename: entry, syncImport: true },
    /** @param {Result | null} error @param {Result} output */
    (error, output) => {
      if (!error) return void (result = { css: output.css });
      const { message, filename, line, column } = error;
      result = { message: String(message), filename, line, column };
    },
  );
  return result;
});
