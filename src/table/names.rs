//! How a request refers to columns: one [`ColumnName`] or a [`ColumnList`]. They hold text alone;
//! [`Table::select`](super::Table::select) gives it a meaning.

use std::borrow::Cow;
use std::convert::Infallible;
use std::fmt;
use std::str::FromStr;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::json;
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ArrayBuilder, ObjectBuilder, OneOfBuilder, Schema, Type};
use utoipa::{PartialSchema, ToSchema};

/// One column, by header or position from 1. JSON takes a string or an integer.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ColumnName(pub String);

/// Columns by header, position or range. JSON takes an array or comma-separated text.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct ColumnList(pub Vec<String>);

impl FromStr for ColumnName {
    type Err = Infallible;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self(text.into()))
    }
}

impl FromStr for ColumnList {
    type Err = Infallible;

    /// Splits at commas, except inside an item in double quotes.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut items = Vec::new();
        let mut rest = text.trim();
        while !rest.is_empty() {
            let in_quotes = super::record::unquote(rest)
                .filter(|(_, after)| matches!(after.trim_start().bytes().next(), None | Some(b',')));
            let (item, after) = in_quotes.unwrap_or_else(|| {
                let (item, after) = rest.split_at(rest.find(',').unwrap_or(rest.len()));
                (Cow::Borrowed(item.trim()), after)
            });
            if !item.is_empty() {
                items.push(item.into_owned());
            }
            rest = after.trim_start().get(1..).unwrap_or("").trim_start();
        }
        Ok(Self(items))
    }
}

impl<'de> Deserialize<'de> for ColumnName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NameVisitor)
    }
}

impl<'de> Deserialize<'de> for ColumnList {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ListVisitor)
    }
}

struct NameVisitor;

impl Visitor<'_> for NameVisitor {
    type Value = ColumnName;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a column's header or its position from 1")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<ColumnName, E> {
        Ok(ColumnName(text.into()))
    }

    fn visit_u64<E: de::Error>(self, position: u64) -> Result<ColumnName, E> {
        Ok(ColumnName(position.to_string()))
    }
}

struct ListVisitor;

impl<'de> Visitor<'de> for ListVisitor {
    type Value = ColumnList;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an array of columns or comma-separated text")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<ColumnList, E> {
        let Ok(list) = text.parse();
        Ok(list)
    }

    fn visit_u64<E: de::Error>(self, position: u64) -> Result<ColumnList, E> {
        Ok(ColumnList(vec![position.to_string()]))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<ColumnList, A::Error> {
        let mut items = Vec::new();
        while let Some(ColumnName(item)) = array.next_element()? {
            items.push(item);
        }
        Ok(ColumnList(items))
    }
}

fn string_or_integer() -> OneOfBuilder {
    OneOfBuilder::new()
        .item(ObjectBuilder::new().schema_type(Type::String))
        .item(ObjectBuilder::new().schema_type(Type::Integer).minimum(Some(1)))
}

impl PartialSchema for ColumnName {
    fn schema() -> RefOr<Schema> {
        let description = "A column, by its header or its position from 1.";
        string_or_integer().description(Some(description)).examples([json!("branch")]).into()
    }
}

impl PartialSchema for ColumnList {
    fn schema() -> RefOr<Schema> {
        OneOfBuilder::new()
            .item(ArrayBuilder::new().items(RefOr::<Schema>::from(string_or_integer())))
            .item(ObjectBuilder::new().schema_type(Type::String))
            .description(Some(
                "Columns, each by its header, its position from 1 or a range such as `2-4`: an array, or \
                 comma-separated text.",
            ))
            .examples([json!(["staff", "rent"])])
            .into()
    }
}

impl ToSchema for ColumnName {}
impl ToSchema for ColumnList {}
