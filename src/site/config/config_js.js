// The exports that become settings, as JSON. The rest may hold functions and cycles.
/** @param {Record<string, any>} exports */
({ i18nOptions, root, gzip, dirs, markdownOptions, deployment }) => {
  const { html = true, linkify, typographer, plugins, highlight, breaks, xhtmlOut, langPrefix } =
    markdownOptions ?? {};
  return JSON.stringify({
    i18nOptions,
    root: root || undefined,
    gzip: gzip === true,
    dirs,
    deployment: deployment ? { where: "git", ...deployment } : undefined,
    crowdinProject: i18nOptions?.crowdin?.id ? String(i18nOptions.crowdin.id) : undefined,
    markdownOptions: {
      langPrefix,
      breaks: Boolean(breaks),
      xhtmlOut: Boolean(xhtmlOut),
      highlight: typeof highlight === "function",
      needsPackage: Boolean(!html || linkify || typographer || plugins?.length),
    },
  });
};
