// The part of Node's `punycode` with which markdown-it writes the host names of links (RFC 3492).
(() => {
  "use strict";

  /** @param {number} value */
  const digit = (value) => "abcdefghijklmnopqrstuvwxyz0123456789"[value];

  /** @param {number} delta @param {number} count @param {boolean} isFirst */
  function adapt(delta, count, isFirst) {
    let rest = Math.floor(delta / (isFirst ? 700 : 2));
    rest += Math.floor(rest / count);
    let bias = 0;
    for (; rest > 455; bias += 36) rest = Math.floor(rest / 35);
    return bias + Math.floor((36 * rest) / (rest + 38));
  }

  /** @param {string} label */
  function encode(label) {
    const points = [...label].map((letter) => letter.codePointAt(0) ?? 0);
    const plain = String.fromCharCode(...points.filter((point) => point < 128));
    if (plain === label) return label;
    let [out, done, last, delta, bias] = [plain && `${plain}-`, plain.length, 128, 0, 72];
    for (const next of [...new Set(points)].filter((point) => point >= 128).sort((a, b) => a - b)) {
      delta += (next - last) * (done + 1);
      for (const point of points) {
        if (point < next) delta++;
        if (point !== next) continue;
        let rest = delta;
        for (let step = 36; ; step += 36) {
          const least = Math.min(Math.max(step - bias, 1), 26);
          if (rest < least) break;
          out += digit(least + ((rest - least) % (36 - least)));
          rest = Math.floor((rest - least) / (36 - least));
        }
        out += digit(rest);
        bias = adapt(delta, done + 1, done === plain.length);
        [delta, done] = [0, done + 1];
      }
      [delta, last] = [delta + 1, next + 1];
    }
    return `xn--${out}`;
  }

  __cms.punycode = { toASCII: (host) => host.split(".").map(encode).join(".") };
})();
