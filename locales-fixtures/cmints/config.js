const templateData = {
  site: { title: "Seed Library", menu: [{ id: "home", path: "index" }, { id: "sowing", path: "guide/sowing" }] },
};

module.exports = { templateData, root: "/seeds", i18nOptions: { type: "Index" } };
