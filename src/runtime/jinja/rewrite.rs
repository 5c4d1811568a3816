//! Edits a template so that minijinja evaluates it as Jinja2 would. It works from the syntax tree.

use std::collections::BTreeSet;

use minijinja::machinery::ast::{
    BinOp, BinOpKind, Call, CallArg, Expr, Macro, Slice, Spanned, Stmt,
};
use minijinja::machinery::{self, Span, Token};
use minijinja::syntax::SyntaxConfig;

use super::CAPTURED;
use super::collection_methods::MUTATORS;
use super::syntax::{Located, tokens};
use crate::base::text::Edits;

/// Names that the engine binds.
const SPECIAL: [&str; 6] = ["loop", "self", "super", "caller", "varargs", "kwargs"];

/// A template that does not parse gets no edits: compiling it reports the error.
pub fn edits(name: &str, text: &str) -> Edits {
    let Ok(tree) = machinery::parse(text, name, SyntaxConfig::default()) else {
        return Edits::default();
    };

    let tokens = tokens(text);
    let mutates = tokens.windows(2).any(|pair| {
        matches!(pair, [(Token::Dot, _), (Token::Ident(name), _)] if MUTATORS.contains(name))
    });

    let mut rewriter = Rewriter { tokens, mutates, ..Rewriter::default() };
    rewriter.statement(&tree);
    rewriter.prologue();
    rewriter.edits
}

#[derive(Default)]
struct Rewriter<'a> {
    tokens: Vec<Located<'a>>,
    /// Whether the template calls a method such as `append`.
    mutates: bool,
    edits: Edits,
    /// The variables that the current macro, or else the template, reads.
    read: BTreeSet<&'a str>,
    imported: BTreeSet<&'a str>,
}

impl<'a> Rewriter<'a> {
    fn prologue(&mut self) {
        let names = ordinary(&self.read);
        if !names.is_empty() {
            // An imported template hides the importer's variables behind the globals, or nothing.
            let hide = format!("{{% set ({},) = {}|__globals %}}", names.join(","), tuple(&names));
            self.edits.insert(0, format!("{{% if 0|__isolated %}}{hide}{{% endif %}}"));
        }

        if !self.imported.is_empty() {
            let names = tuple(&ordinary(&self.imported));
            self.edits.insert(0, format!("{{% set __imported = {names} %}}"));
        }
    }

    /// The index of the first wanted token that starts at or after an offset.
    fn token_from(&self, offset: u32, wanted: fn(&Token) -> bool) -> Option<usize> {
        let first = self.tokens.partition_point(|(_, span)| span.start < offset as usize);
        Some(first + self.tokens[first..].iter().position(|(token, _)| wanted(token))?)
    }

    /// The index of the last token in the tag that is open at an offset.
    fn last_in_tag(&self, offset: u32) -> Option<usize> {
        self.token_from(offset, |token| matches!(token, Token::BlockEnd))?.checked_sub(1)
    }

    fn body(&mut self, body: &[Stmt<'a>]) {
        for statement in body {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Stmt<'a>) {
        match statement {
            Stmt::Template(node) => self.body(&node.children),
            Stmt::EmitExpr(node) => match &node.expr {
                Expr::Call(call) => self.call(call),
                other => self.expression(other),
            },
            Stmt::ForLoop(node) => {
                self.read_only(&node.iter);
                self.expressions(&node.filter_expr);
                self.body(&node.body);
                self.body(&node.else_body);
            }
            Stmt::IfCond(node) => {
                self.expression(&node.expr);
                self.body(&node.true_body);
                self.body(&node.false_body);
            }
            Stmt::WithBlock(node) => {
                self.expressions(node.assignments.iter().map(|(_, value)| value));
                self.body(&node.body);
            }
            Stmt::Set(node) => {
                self.target(&node.target);
                self.assigned_value(node.span().start_offset, &node.target, &node.expr);
            }
            Stmt::SetBlock(node) => {
                self.target(&node.target);
                self.capture_set_block(node.span().start_offset);
                self.expressions(&node.filter);
                self.body(&node.body);
            }
            Stmt::AutoEscape(node) => {
                self.expression(&node.enabled);
                self.body(&node.body);
            }
            Stmt::FilterBlock(node) => {
                self.capture_filter_block(node.span().start_offset);
                self.expression(&node.filter);
                self.body(&node.body);
            }
            Stmt::Block(node) => self.body(&node.body),
            Stmt::Import(node) => {
                self.expression(&node.expr);
                self.imported.extend(variable(&node.name));
            }
            Stmt::FromImport(node) => {
                self.expression(&node.expr);
                let names = node.names.iter().map(|(name, alias)| alias.as_ref().unwrap_or(name));
                self.imported.extend(names.filter_map(variable));
            }
            Stmt::Extends(node) => self.expression(&node.name),
            Stmt::Include(node) => self.read_only(&node.name),
            Stmt::Macro(node) => {
                let read = self.macro_body(node.span(), node);
                self.variadic(node, &read);
            }
            Stmt::CallBlock(node) => {
                self.call(&node.call);
                self.macro_body(node.span(), &node.macro_decl);
            }
            Stmt::Do(node) => self.call(&node.call),
            Stmt::EmitRaw(_) | Stmt::Continue(_) | Stmt::Break(_) => {}
        }
    }

    /// Assigning to an attribute reads the namespace.
    fn target(&mut self, target: &Expr<'a>) {
        if let Expr::GetAttr(attribute) = target {
            self.expression(&attribute.expr);
        }
    }

    /// A list that a filter, a slice or `+` made becomes mutable when it gets a name.
    fn assigned_value(&mut self, start: u32, target: &Expr<'a>, value: &Expr<'a>) {
        let mut filters = String::new();
        if self.mutates {
            filters.push_str("|__list");
        }
        if !matches!(target, Expr::Var(_)) {
            filters.push_str("|__storable");
        }
        if filters.is_empty() {
            return self.expression(value);
        }

        let Some(sign) = self.token_from(start, |token| matches!(token, Token::Assign)) else {
            return self.expression(value);
        };
        let Some(last) = self.last_in_tag(start) else { return self.expression(value) };

        self.edits.insert(self.tokens[sign].1.end, "(");
        self.expression(value);
        self.edits.insert(self.tokens[last].1.end, format!("){filters}"));
    }

    /// Returns the variables that the macro reads from outside.
    fn macro_body(&mut self, span: Span, node: &Macro<'a>) -> BTreeSet<&'a str> {
        let start = span.start_offset;
        let outer = std::mem::take(&mut self.read);
        self.expressions(&node.defaults);
        self.body(&node.body);
        let mut read = std::mem::replace(&mut self.read, outer);
        for parameter in node.args.iter().filter_map(variable) {
            read.remove(parameter);
        }

        // minijinja leaves out of a macro's closure what is read only as in `set x = x + 1` or
        // `include x`. A mention that never runs puts it in.
        let names = ordinary(&read);
        if !names.is_empty()
            && let Some(last) = self.last_in_tag(start)
        {
            let mention = format!(" %}}{{% if false %}}{{{{ [{}] }}}}{{% endif", names.join(","));
            self.edits.insert(self.tokens[last].1.end, mention);
        }

        self.capture_macro(span);
        self.read.extend(&read);
        read
    }

    /// Puts the body of a macro or a call block in a filter block. The new tags go inside the old
    /// ones, so that these still control the whitespace next to the body.
    fn capture_macro(&mut self, span: Span) {
        let Some(last) = self.last_in_tag(span.start_offset) else { return };
        let after =
            self.tokens.partition_point(|(_, token)| token.start < span.end_offset as usize);
        let Some((_, end)) = self.tokens[..after].iter().rfind(|(token, _)| ends_macro(token))
        else {
            return;
        };

        self.edits.insert(self.tokens[last].1.end, format!(" %}}{{% filter {CAPTURED}|__verbatim"));
        self.edits.insert(end.start, "endfilter %}{% ");
    }

    fn capture_set_block(&mut self, start: u32) {
        if let Some(next) = self.token_from(start, ends_set_target) {
            self.edits.insert(self.tokens[next - 1].1.end, format!("|{CAPTURED}"));
        }
    }

    fn capture_filter_block(&mut self, start: u32) {
        if let Some(keyword) =
            self.token_from(start, |token| matches!(token, Token::Ident("filter")))
        {
            self.edits.insert(self.tokens[keyword].1.end, format!(" {CAPTURED}|"));
        }
    }

    /// `varargs` and `kwargs` become parameters, which a wrapper fills.
    fn variadic(&mut self, node: &Spanned<Macro<'a>>, read: &BTreeSet<&str>) {
        let varargs = read.contains("varargs");
        let kwargs = read.contains("kwargs");
        if !varargs && !kwargs {
            return;
        }
        let Some(close) = self.last_in_tag(node.span().start_offset) else { return };

        let separated = matches!(self.tokens[close - 1].0, Token::ParenOpen | Token::Comma);
        let mut parameters = String::from(if separated { "" } else { "," });
        if varargs {
            parameters.push_str("varargs=(),");
        }
        if kwargs {
            parameters.push_str("kwargs=none,");
        }
        self.edits.insert(self.tokens[close].1.start, parameters);

        let wrap = format!(" %}}{{% set {0} = {0}|__variadic({varargs}, {kwargs})", node.name);
        self.edits.insert(node.span().end_offset as usize, wrap);
    }

    fn expressions<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expr<'a>>)
    where
        'a: 'e,
    {
        for expression in expressions {
            self.expression(expression);
        }
    }

    /// A list literal that nothing can change stays a constant.
    fn read_only(&mut self, expression: &Expr<'a>) {
        match expression {
            Expr::List(list) => self.expressions(&list.items),
            other => self.expression(other),
        }
    }

    fn expression(&mut self, expression: &Expr<'a>) {
        let span = expression.span();
        let start = span.start_offset as usize;
        let end = span.end_offset as usize;

        match expression {
            Expr::Var(node) => {
                self.read.insert(node.id);
            }
            Expr::Const(_) => {}
            Expr::Slice(node) => self.slice(node),
            Expr::UnaryOp(node) => self.expression(&node.expr),
            Expr::BinOp(node) if matches!(node.op, BinOpKind::Rem) => {
                self.percent(node, start, end)
            }
            Expr::BinOp(node) if matches!(node.op, BinOpKind::In) => {
                self.expression(&node.left);
                self.read_only(&node.right);
            }
            Expr::BinOp(node) => self.expressions([&node.left, &node.right]),
            Expr::Compare(node) => {
                self.expression(&node.expr);
                self.expressions(node.ops.iter().map(|operand| &operand.expr));
            }
            Expr::IfExpr(node) => {
                self.expressions([&node.true_expr, &node.test_expr]);
                self.expressions(&node.false_expr);
            }
            Expr::Filter(node) => {
                self.expressions(&node.expr);
                self.arguments(&node.args);
            }
            Expr::Test(node) => {
                self.expression(&node.expr);
                self.arguments(&node.args);
            }
            Expr::GetAttr(node) => self.expression(&node.expr),
            Expr::GetItem(node) => self.expressions([&node.expr, &node.subscript_expr]),
            Expr::Call(node) if renders_block(node) => {
                self.edits.insert(node.expr.span().start_offset as usize, "(");
                self.call(node);
                self.edits.insert(end, format!("|{CAPTURED})"));
            }
            Expr::Call(node) => self.call(node),
            Expr::Tuple(node) => self.expressions(&node.items),
            Expr::List(node) => {
                self.edits.insert(start, "(");
                self.expressions(&node.items);
                self.edits.insert(end, "|__list)");
            }
            Expr::Map(node) => {
                self.edits.insert(start, "(");
                self.expressions(node.keys.iter().chain(&node.values));
                self.edits.insert(end, "|__dict)");
            }
        }
    }

    /// `a % b` becomes `(a)|__percent(b)`.
    fn percent(&mut self, node: &BinOp<'a>, start: usize, end: usize) {
        let after_left = node.left.span().end_offset;
        let Some(sign) = self.token_from(after_left, |token| matches!(token, Token::Mod)) else {
            return;
        };

        self.edits.insert(start, "(");
        self.expression(&node.left);
        self.edits.replace(self.tokens[sign].1.clone(), ")|__percent(");
        self.expression(&node.right);
        self.edits.insert(end, ")");
    }

    /// `x[a:b]` becomes `x.__slice(a,b)`.
    fn slice(&mut self, node: &Slice<'a>) {
        self.expression(&node.expr);
        let mut from = node.expr.span().end_offset;
        let mut bounds = [&node.start, &node.stop, &node.step].into_iter();

        while let Some(mark) = self.token_from(from, is_slice_punctuation) {
            let span = self.tokens[mark].1.clone();
            from = span.end as u32;
            match self.tokens[mark].0 {
                Token::BracketOpen => self.edits.replace(span, ".__slice("),
                Token::Colon => self.edits.replace(span, ","),
                _ => return self.edits.replace(span, ")"),
            }

            if let Some(Some(bound)) = bounds.next() {
                self.expression(bound);
                from = bound.span().end_offset;
            } else {
                self.edits.insert(from as usize, "none");
            }
        }
    }

    fn call(&mut self, call: &Call<'a>) {
        self.expression(&call.expr);
        self.arguments(&call.args);
    }

    fn arguments(&mut self, arguments: &[CallArg<'a>]) {
        self.expressions(arguments.iter().map(|argument| match argument {
            CallArg::Pos(value)
            | CallArg::Kwarg(_, value)
            | CallArg::PosSplat(value)
            | CallArg::KwargSplat(value) => value,
        }));
    }
}

fn ends_macro(token: &Token) -> bool {
    matches!(token, Token::Ident("endmacro" | "endcall"))
}

fn ends_set_target(token: &Token) -> bool {
    matches!(token, Token::Pipe | Token::BlockEnd)
}

fn is_slice_punctuation(token: &Token) -> bool {
    matches!(token, Token::BracketOpen | Token::Colon | Token::BracketClose)
}

/// Whether it is `super()` or `self.name()`.
fn renders_block(call: &Call<'_>) -> bool {
    match &call.expr {
        Expr::GetAttr(attribute) => variable(&attribute.expr) == Some("self"),
        other => variable(other) == Some("super"),
    }
}

fn variable<'a>(expression: &Expr<'a>) -> Option<&'a str> {
    if let Expr::Var(variable) = expression { Some(variable.id) } else { None }
}

fn ordinary<'a>(names: &BTreeSet<&'a str>) -> Vec<&'a str> {
    names.iter().copied().filter(|name| is_ordinary(name)).collect()
}

fn is_ordinary(name: &str) -> bool {
    // `in` can be read as a variable, but not assigned to.
    !name.starts_with("__") && !SPECIAL.contains(&name) && name != "in"
}

fn tuple(names: &[&str]) -> String {
    format!("('{}',)", names.join("','"))
}
