// `toLocaleString` and its kin, since QuickJS has no `Intl`. The order of a date's numbers and the
// separators follow the locale. Months and weekdays are named in English. The time zone is UTC or
// that of the machine.
(() => {
  "use strict";

  /** @typedef {Intl.DateTimeFormatOptions} Options */

  const MONTHS =
    "January February March April May June July August September October November December".split(" ");
  const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

  /**
   * For each group of locales: a date in numbers, where capitals have two digits, then the marks
   * between thousands and before decimals. The first group that matches is used.
   * @type {[RegExp, string, string, string][]}
   */
  const STYLES = [
    [/^en-(gb|au|nz|ie)/, "D/M/y", ",", "."],
    [/^en-ca/, "y-M-D", ",", "."],
    [/^de\b/, "d.m.y", ".", ","],
    [/^(ru|uk|hy|pl|cs|fi|nb)\b/, "D.M.y", "\u00a0", ","],
    [/^(tr|ro|da)\b/, "D.M.y", ".", ","],
    [/^fr\b/, "D/M/y", "\u202f", ","],
    [/^(pt|it)\b/, "D/M/y", ".", ","],
    [/^(es|el|id|vi)\b/, "d/m/y", ".", ","],
    [/^nl\b/, "d-m-y", ".", ","],
    [/^(sv|lt)\b/, "y-M-D", "\u00a0", ","],
    [/^(ja|zh)\b/, "y/m/d", ",", "."],
  ];

  /** @param {unknown} locales */
  function styleOf(locales) {
    const code = String([locales].flat()[0] ?? "en").toLowerCase().replace("_", "-");
    const [known, date, group, point] = STYLES.find(([codes]) => codes.test(code)) ?? [null, "m/d/y", ",", "."];
    return { date, group, point, isAmerican: !known };
  }

  /** @param {number} number */
  const pad = (number) => String(number).padStart(2, "0");
  /** @param {string} name @param {string} width */
  const cut = (name, width) => (width === "long" ? name : name.slice(0, width === "short" ? 3 : 1));

  /** @param {Date} date @param {ReturnType<styleOf>} style @param {Options} options */
  function day(date, style, { weekday, year, month, day }) {
    const [y, m, d] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
    const yearText = year && (year === "2-digit" ? pad(y % 100) : String(y));
    /** @param {number} number @param {string | undefined} width */
    const digits = (number, width, isWide = false) =>
      width && (isWide || width === "2-digit" ? pad(number) : String(number));
    let text;
    if (month && month !== "numeric" && month !== "2-digit") {
      const name = cut(MONTHS[m - 1], month);
      const dayText = digits(d, day);
      const words = style.isAmerican ? [name, dayText && dayText + (year ? "," : "")] : [dayText, name];
      text = [...words, yearText].filter(Boolean).join(" ");
    } else {
      /** @type {Record<string, string | undefined>} */
      const parts = {
        y: yearText,
        m: digits(m, month),
        M: digits(m, month, true),
        d: digits(d, day),
        D: digits(d, day, true),
      };
      const mark = style.date[1];
      text = style.date.split(mark).map((part) => parts[part]).filter(Boolean).join(mark);
    }
    return [weekday && cut(DAYS[date.getUTCDay()], weekday), text].filter(Boolean).join(", ");
  }

  /** @param {Date} date @param {ReturnType<styleOf>} style @param {Options} options */
  function time(date, style, { hour, minute, second, hour12 = style.isAmerican }) {
    const hours = date.getUTCHours();
    const shown = hour12 ? hours % 12 || 12 : hours;
    const parts = [
      hour && (hour12 && hour !== "2-digit" ? String(shown) : pad(shown)),
      minute && pad(date.getUTCMinutes()),
      second && pad(date.getUTCSeconds()),
    ];
    const half = hours < 12 ? " AM" : " PM";
    return parts.filter(Boolean).join(":") + (hour && hour12 ? half : "");
  }

  /** @type {Options} */
  const DATE = { year: "numeric", month: "numeric", day: "numeric" };
  /** @type {Options} */
  const TIME = { hour: "numeric", minute: "numeric", second: "numeric" };
  /** @type {Record<string, Options>} */
  const DATE_STYLES = {
    full: { ...DATE, month: "long", weekday: "long" },
    long: { ...DATE, month: "long" },
    medium: { ...DATE, month: "short" },
    short: { ...DATE, year: "2-digit" },
  };

  /** @param {Options} defaults */
  function formatter(defaults) {
    /** @this {Date} @param {unknown} [locales] @param {Options} [given] */
    return function (locales, given = {}) {
      if (Number.isNaN(this.getTime())) return "Invalid Date";
      /** @type {Options} */
      const asked = {
        ...DATE_STYLES[given.dateStyle ?? ""],
        ...(given.timeStyle && { ...TIME, second: given.timeStyle === "short" ? undefined : "numeric" }),
        ...given,
      };
      const hasDate = asked.weekday || asked.year || asked.month || asked.day;
      const hasTime = asked.hour || asked.minute || asked.second;
      const options = (defaults.day && hasDate) || (defaults.hour && hasTime) ? asked : { ...asked, ...defaults };
      const offset = given.timeZone === "UTC" ? 0 : this.getTimezoneOffset();
      const date = new Date(this.getTime() - offset * 60000);
      const style = styleOf(locales);
      return [day(date, style, options), time(date, style, options)].filter(Boolean).join(", ");
    };
  }

  Date.prototype.toLocaleDateString = formatter(DATE);
  Date.prototype.toLocaleTimeString = formatter(TIME);
  Date.prototype.toLocaleString = formatter({ ...DATE, ...TIME });

  /** @this {number} @param {unknown} [locales] @param {Intl.NumberFormatOptions} [options] */
  Number.prototype.toLocaleString = function (locales, options = {}) {
    const { minimumFractionDigits: least = 0, maximumFractionDigits: most = Math.max(least, 3) } = options;
    const { group, point } = styleOf(locales);
    const [whole, fraction = ""] = this.toFixed(most).split(".");
    const decimals = fraction.replace(/0+$/, "").padEnd(least, "0");
    const grouped = options.useGrouping === false ? whole : whole.replace(/\B(?=(\d{3})+$)/g, group);
    return decimals ? grouped + point + decimals : grouped;
  };
})();
