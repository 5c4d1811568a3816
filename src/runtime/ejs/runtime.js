// The JavaScript half of EJS. The script's value is the object of the functions that Rust calls.

/**
 * @typedef {Record<string, any>} Fields
 * @typedef {(request: string, ...args: unknown[]) => any} Host
 * @typedef {(locals: Fields, kit: Fields) => string} Template
 * @typedef {object} Setup What does not change from page to page.
 * @property {boolean} pageObject Templates get `page`, `site` and `i18n`.
 * @property {boolean} holdsStrings Templates may hold translations, so Rust does the printing.
 * @property {string[]} helpers
 * @property {[string, string][]} plugins Each one's name and file.
 */

(() => {
  "use strict";

  const MAX_DEPTH = 100;
  /** @type {Record<string, string>} */
  const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&#34;", "'": "&#39;" };

  /** @type {Host} */
  let host;
  /** @type {Setup | undefined} */
  let setup;
  /** @type {Map<string, Template>} */
  const templates = new Map();
  /** @type {Map<string, string>} */
  const paths = new Map();
  /** @type {Fields[] | undefined} */
  let allPages;

  /** @type {(object: object, key: string, value: unknown) => unknown} */
  const put = (object, key, value) => {
    Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
    return value;
  };

  /** @type {(object: object, key: string, make: () => unknown) => void} */
  const putLazily = (object, key, make) => {
    Object.defineProperty(object, key, {
      get: () => put(object, key, make()),
      set(value) {
        put(this, key, value);
      },
      enumerable: true,
      configurable: true,
    });
  };

  /**
   * Copies plain objects and arrays, so that what one page changes no other sees.
   * @type {(value: any, seen?: Map<object, Fields>) => any}
   */
  const copy = (value, seen = new Map()) => {
    if (typeof value !== "object" || value === null) return value;
    if (seen.has(value)) return seen.get(value);
    if (value instanceof Date) return new Date(value);
    if (value instanceof Map) return new Map(value);
    if (value instanceof Set) return new Set(value);
    const isArray = Array.isArray(value);
    if (!isArray && Object.getPrototypeOf(value) !== Object.prototype) return value;
    /** @type {Fields} */
    const result = isArray ? [] : {};
    seen.set(value, result);
    for (const key of Object.keys(value)) {
      const field = value[key];
      result[key] = typeof field === "object" ? copy(field, seen) : field;
    }
    return result;
  };

  /** @type {(value: any) => any} */
  const freeze = (value) => {
    if (typeof value === "object" && value !== null) Object.values(value).forEach(freeze);
    return Object.freeze(value);
  };

  /** @type {(value: unknown) => string} */
  const text = (value) => (value === undefined || value === null ? "" : String(value));
  /**
   * Half of a surrogate pair, as `slice` can leave one, has no form in UTF-8.
   * @type {(value: unknown) => string}
   */
  const wellFormed = (value) => text(value).toWellFormed();
  /** @type {(character: string) => string} */
  const entity = (character) => ENTITIES[character];

  const PLAIN = {
    __raw: text,
    __escaped: (/** @type {unknown} */ value) => text(value).replace(/[&<>"']/g, entity),
  };
  const MARKED = {
    __raw: (/** @type {unknown} */ value) => host("raw", wellFormed(value)),
    __escaped: (/** @type {unknown} */ value) => host("escaped", wellFormed(value)),
  };

  /** @type {(name: string, file: string) => any} */
  const plugin = (name, file) => {
    const exports = host("require", file);
    return Object.hasOwn(Object(exports), name) ? exports[name] : exports;
  };

  /** @type {(name: string, file: string, locals: Fields, options: Setup, depth: number) => string} */
  const run = (name, file, locals, options, depth) => {
    if (depth > MAX_DEPTH) throw new RangeError(`includes nest more than ${MAX_DEPTH} deep`);
    host("enter", name);
    const template = templates.get(name) ?? host("compile", name);
    templates.set(name, template);
    /** @type {(from: string) => (path: string, data?: Fields) => string} */
    const includeFrom = (from) => (path, data) => {
      const key = `${from}\0${path}`;
      const included = paths.get(key) ?? host("resolve", from, String(path));
      paths.set(key, included);
      const scope = Object.create(locals, Object.getOwnPropertyDescriptors({ ...data }));
      const html = run(included, included, scope, options, depth + 1);
      return options.holdsStrings ? host("captured", html) : html;
    };
    const { __raw, __escaped } = options.holdsStrings ? MARKED : PLAIN;
    const __string = (/** @type {unknown[]} */ ...args) => host("string", ...args);
    return template(locals, { __raw, __escaped, __string, includeFrom, include: includeFrom(file) });
  };

  /** @type {(locals: Fields, options: Setup) => void} */
  const addPageObject = (locals, options) => {
    const data = host("data") ?? {};
    for (const key of Object.keys(data)) putLazily(locals, key, () => copy(data[key]));
    const page = host("page");
    const markdown = {};
    putLazily(markdown, "toc", () => host("toc"));
    put(page, "markdown", markdown);
    put(locals, "page", page);
    /** @type {(filter?: (page: Fields) => unknown) => Fields[]} */
    const queryPages = (filter = () => true) => {
      // Translated front matter belongs to one render.
      const pages = options.holdsStrings ? host("pages") : (allPages ??= freeze(host("pages")));
      return copy(pages.filter(filter));
    };
    putLazily(locals, "site", () => Object.assign(copy(data.site ?? {}), { queryPages }));
    putLazily(locals, "i18n", () => ({
      ...copy(data.i18n),
      getPageLocales: (/** @type {unknown} */ path) => host("locales", text(path)),
      href: (/** @type {unknown} */ path) => host("href", text(path)),
    }));
  };

  /** @type {(options: Setup) => Fields} */
  const variables = (options) => {
    /** @type {Fields} */
    const locals = {};
    if (options.holdsStrings) {
      for (const name of options.helpers) {
        locals[name] = (/** @type {unknown[]} */ ...args) => host("helper", name, ...args);
      }
    }
    for (const [name, file] of options.plugins) putLazily(locals, name, () => copy(plugin(name, file)));
    if (options.pageObject) addPageObject(locals, options);
    else for (const name of host("names")) putLazily(locals, name, () => host("variable", name));
    return locals;
  };

  /**
   * Runs `work`, then removes the globals that it made by assigning to undeclared names.
   * @type {<T>(newHost: Host, work: () => T) => T}
   */
  const isolated = (newHost, work) => {
    const outer = host;
    const known = Object.keys(globalThis);
    host = newHost;
    try {
      return work();
    } finally {
      host = outer;
      const present = Object.keys(globalThis);
      if (present.length !== known.length) {
        for (const key of present) if (!known.includes(key)) Reflect.deleteProperty(globalThis, key);
      }
    }
  };

  return {
    /** @type {(host: Host, name: string, file: string, keepsPage: boolean) => string} */
    render: (newHost, name, file, keepsPage) =>
      isolated(newHost, () => {
        const options = (setup ??= host("setup"));
        const locals = variables(options);
        const html = run(name, file, locals, options, 0);
        if (options.pageObject && keepsPage) host("keep", { ...locals.page, markdown: undefined });
        return wellFormed(html);
      }),

    /** @type {(host: Host, name: string, file: string, calls: boolean) => unknown} */
    plugin: (newHost, name, file, calls) =>
      isolated(newHost, () => {
        const value = plugin(name, file);
        if (!calls) return host("result", value, typeof value === "function");
        if (typeof value !== "function") {
          throw new TypeError(`${file} must set module.exports or exports.${name} to a function`);
        }
        return host("result", value(...host("arguments")), false);
      }),

    /** @type {(number: number, keys: string[]) => Fields} */
    map: (number, keys) => {
      const object = {};
      for (const key of keys) putLazily(object, key, () => host("field", number, key));
      return object;
    },

    /** @type {(number: number) => Fields} */
    object: (number) =>
      new Proxy(
        {},
        {
          get: (target, key) => {
            if (typeof key === "symbol" || key in target || key === "toJSON") return Reflect.get(target, key);
            return host("field", number, key) ?? ((/** @type {unknown[]} */ ...args) => host("method", number, key, ...args));
          },
        },
      ),
  };
})();
