//! Options whose value is one of a few names.

use serde::Serialize;
use utoipa::ToSchema;

/// One value of such an option.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Choice {
    /// As it is written in a spec.
    pub value: String,
    /// Other spellings that a spec may use.
    #[schema(value_type = Vec<String>)]
    pub aliases: &'static [&'static str],
    /// For a menu.
    pub label: &'static str,
    pub help: &'static str,
}

/// A type whose values can be listed.
pub trait Choices {
    fn choices() -> Vec<Choice>;
}

/// Declares an enum for JSON, form fields, flags, OpenAPI and the page's menus at once. Each variant
/// has its help, any aliases after `|`, and its label. The first is the default.
macro_rules! choice {
    (
        $(#[$attribute:meta])* $name:ident {
            #[doc = $first_help:literal] $first:ident = $first_label:literal,
            $(#[doc = $help:literal] $variant:ident $(| $alias:literal)* = $label:literal,)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        #[cfg_attr(feature = "service", derive(clap::ValueEnum), value(rename_all = "snake_case"))]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum $name {
            #[doc = $first_help]
            #[default]
            $first,
            $(
                #[doc = $help]
                $(#[serde(alias = $alias)] #[cfg_attr(feature = "service", value(alias = $alias))])*
                $variant,
            )*
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                serde::Serialize::serialize(self, formatter)
            }
        }

        impl $crate::options::Choices for $name {
            fn choices() -> Vec<$crate::options::Choice> {
                let choice = |value: Self, aliases: &'static [&'static str], label, help: &'static str| {
                    $crate::options::Choice { value: value.to_string(), aliases, label, help: help.trim() }
                };
                vec![
                    choice(Self::$first, &[], $first_label, $first_help),
                    $(choice(Self::$variant, &[$($alias),*], $label, $help),)*
                ]
            }
        }
    };
}
pub(crate) use choice;
