// The start of every bundle, from the `function` keyword on.
/* exported run */

/** @typedef {{exports: unknown}} Module */
/** @typedef {(require: (name: string) => unknown, module: Module, exports: unknown) => void} Body */

/** @param {[Body, Record<string, number>][]} definitions The entry comes first. */
function run(definitions) {
  var loaded = /** @type {(Module | undefined)[]} */ ([]);
  /** @param {number} number @returns {unknown} */
  function load(number) {
    var known = loaded[number];
    if (known) return known.exports;
    var module = (loaded[number] = { exports: {} });
    var numbers = definitions[number][1];
    /** @param {string} name */
    function require(name) {
      if (typeof numbers[name] !== "number") throw new Error("Cannot find module '" + name + "'");
      return load(numbers[name]);
    }
    definitions[number][0].call(module.exports, require, module, module.exports);
    return module.exports;
  }
  load(0);
}
