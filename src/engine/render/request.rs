//! What a render is asked for.

use crate::engine::helpers::Address;
use crate::engine::localize::Counting;
use crate::site::PageId;
use crate::strings::locale::LocaleId;

#[derive(Debug, Clone, Copy)]
pub struct Request {
    pub page: PageId,
    pub locale: LocaleId,
    pub product: Product,
    pub counting: Counting,
    /// Off in a render that the plan itself asked for, and that therefore cannot ask the plan.
    pub has_plan: bool,
    /// How many pages this one is shown in.
    pub depth: usize,
}

/// How far a render goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Product {
    /// Far enough to meet the strings that the gate counts. The HTML is not fit to publish.
    Strings,
    /// The body, with its links as they are typed.
    UnlinkedBody,
    /// The body, for another page to show.
    Body,
    /// The body in its layout, with its links as they are typed.
    UnlinkedPage,
    Page(Address),
}

impl Product {
    pub fn address(self) -> Address {
        match self {
            Self::Page(address) => address,
            _ => Address::Own,
        }
    }
}
