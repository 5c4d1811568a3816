mod diagnostic;
mod text;
