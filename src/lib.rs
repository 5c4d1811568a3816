mod diagnostic;
mod html;
mod message;
mod syntax;
mod text;
