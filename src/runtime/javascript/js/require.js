// CommonJS modules, and the few globals of Node.js that settings and plugins use.
(() => {
  "use strict";

  const BUILT_IN = new Set(
    `assert async_hooks buffer child_process cluster console constants crypto dgram dns events fs
    http http2 https module net os perf_hooks querystring readline stream string_decoder
    timers tls tty url util v8 vm worker_threads zlib`.split(/\s+/),
  );

  /** @param {unknown} value */
  function show(value) {
    if (typeof value !== "object" || value instanceof Error) return String(value);
    try {
      return JSON.stringify(value);
    } catch {
      return Object.prototype.toString.call(value);
    }
  }

  /** @param {unknown[]} values */
  const log = (...values) => __cms.log(values.map(show).join(" "));
  const console = { log, info: log, warn: log, error: log, debug: log, trace: log };
  const process = { argv: __cms.argv, env: __cms.env, versions: {}, cwd: () => __cms.folder };
  Object.assign(globalThis, { console, process, global: globalThis });

  /** @type {Map<string, unknown>} */
  const provided = new Map(Object.entries({ path: __cms.path, punycode: __cms.punycode, process }));
  /** @type {Record<string, {exports: unknown}>} */
  const cache = Object.create(null);

  /** @param {string} request */
  function missing(request) {
    const name = request.split("/", request.startsWith("@") ? 2 : 1).join("/");
    let message = `cannot find the module \`${request}\``;
    let hint = `run \`npm install\` in the site's folder, or \`npm install ${name}\` if package.json lacks it`;
    if (request.startsWith("node:") || BUILT_IN.has(name)) {
      message = `\`${request}\` is part of Node.js, which scripts here cannot use`;
      hint = "cms.toml can hold the settings that config.js computes";
    } else if (/^[./]/.test(request)) {
      hint = "the path starts from the folder of the file that requires it";
    }
    return Object.assign(new Error(message), { code: "MODULE_NOT_FOUND", hint });
  }

  /** @param {string} filename */
  function parseJson(filename) {
    try {
      return JSON.parse(__cms.read(filename));
    } catch (cause) {
      throw new Error(`${filename} is not valid JSON: ${cause}`, { cause });
    }
  }

  /** @param {string} filename */
  function load(filename) {
    if (filename in cache) return cache[filename].exports;
    if (filename.endsWith(".json")) return (cache[filename] = { exports: parseJson(filename) }).exports;
    const module = { exports: {}, id: filename, filename };
    // Entered before it runs, so that a cycle ends.
    cache[filename] = module;
    try {
      const source = __cms.read(filename).replace(/^#!/, "//");
      const folder = __cms.path.dirname(filename);
      // The source starts on the first line, which keeps its line numbers.
      __cms
        .evaluate(filename, `(function (exports, require, module, __filename, __dirname) {${source}\n})`)
        .call(module.exports, module.exports, requireFrom(folder), module, filename, folder);
    } catch (error) {
      delete cache[filename];
      throw error;
    }
    return module.exports;
  }

  /** @param {string} folder */
  function requireFrom(folder) {
    /** @param {string} request */
    function resolve(request) {
      const filename = __cms.resolve(folder, request);
      if (!filename) throw missing(request);
      return filename;
    }
    /** @param {string} request */
    const require = (request) => provided.get(request.replace(/^node:/, "")) ?? load(resolve(request));
    return Object.assign(require, { resolve, cache });
  }

  __cms.require = requireFrom(__cms.folder);
  __cms.siteConfig = () =>
    Object(__cms.resolve(__cms.folder, "./config.js") && __cms.require("./config.js"));
})();
