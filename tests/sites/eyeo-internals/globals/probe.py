import configparser

from cms import utils
from jinja2 import TemplateNotFound, pass_context


def outcome(action, *caught):
    try:
        return action()
    except caught:
        return "caught"


@pass_context
def probe(context):
    env, source, config = context.environment, context["source"], context["config"]
    box = env.get_template("macros/box")
    results = [
        env.getitem({"a": 1}, "a"),
        bool(env.getitem([5], 3)),
        env.getattr({"a": 2}, "a"),
        env.tests["odd"](3),
        env.call_test("divisibleby", 9, [3]),
        "odd" in env.tests,
        "peculiar" in env.tests,
        env.compile_expression("a + 1")(a=2),
        env.compile_expression("nothing")(),
        env.select_template(["absent", "macros/box"]).render(),
        outcome(lambda: env.select_template(["absent"]), TemplateNotFound),
        box.module.width,
        box.module.box("a<", kind="big"),
        box.make_module({"mark": "!"}).box("b"),
        hasattr(box.module, "circle"),
        "".join(env.from_string("{{ n }}").generate(n=7)),
        env.loader.get_source(env, "macros/box")[0][:6],
        env.overlay().variable_start_string,
        context.get_exported(),
        outcome(lambda: source.read_static("absent.png"), OSError),
        outcome(lambda: config.get("shop", "closed"), configparser.NoOptionError),
        outcome(lambda: config.get("bar", "open"), configparser.NoSectionError),
        "shop" in config,
        source.page_filename("a", "md"),
        source.locale_filename("de", "a"),
        source.get_path("static/a").endswith("/static/a"),
        source.version > 0,
        source.exec_file("tools/tool.py")["double"](4),
        utils.split_head_body("<head>a</head>b<head>c</head>"),
        utils.extract_page_metadata("a = [1, 2]\nb"),
        utils.get_page_params(source, "de", "installed")["body"],
    ]
    return "\n".join(map(str, results))
