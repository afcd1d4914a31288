//! From the values in a file to a kind's struct, with messages in the file's own terms.

use std::fmt::Display;

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Expected, IntoDeserializer, Unexpected, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};
use toml::{Table, Value};

use super::unknown;
use crate::Error;

pub fn read<K: DeserializeOwned>(given: Table) -> crate::Result<K> {
    serde_path_to_error::deserialize(Given(Value::Table(given))).map_err(|error| {
        let key = error.path().iter().next().map(ToString::to_string).unwrap_or_default();
        Error::parameter(&key, format!("`{key}`: {}", error.inner()))
    })
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Refusal(String);

impl de::Error for Refusal {
    fn custom<T: Display>(message: T) -> Self {
        Self(message.to_string())
    }

    fn unknown_variant(given: &str, valid: &'static [&'static str]) -> Self {
        Self(unknown("value", given, valid))
    }

    fn invalid_value(given: Unexpected, expected: &dyn Expected) -> Self {
        match given {
            Unexpected::Signed(number) => Self(format!("{number} is out of range for {expected}")),
            _ => Self(format!("invalid value: {given}, expected {expected}")),
        }
    }
}

struct Given(Value);

impl Given {
    fn refuse<T>(self, expected: &str) -> Result<T, Refusal> {
        Err(Refusal(format!("it is {}, but expected {expected}", self.0)))
    }
}

impl IntoDeserializer<'_, Refusal> for Given {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// Each of `$method` takes a whole number, which may be written like 1e3.
macro_rules! whole_numbers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
            match self.0 {
                Value::Integer(number) => visitor.visit_i64(number),
                Value::Float(number) if number.fract() == 0.0 && number.abs() < 9e18 => {
                    visitor.visit_i64(number as i64)
                }
                _ => self.refuse("a whole number"),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Given {
    type Error = Refusal;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        match self.0 {
            Value::Boolean(truth) => visitor.visit_bool(truth),
            Value::Integer(number) => visitor.visit_i64(number),
            Value::Float(number) => visitor.visit_f64(number),
            Value::String(text) => visitor.visit_string(text),
            Value::Datetime(moment) => visitor.visit_string(moment.to_string()),
            Value::Array(items) => {
                SeqDeserializer::new(items.into_iter().map(Self)).deserialize_any(visitor)
            }
            Value::Table(table) => {
                let entries = table.into_iter().map(|(key, value)| (Self(key.into()), Self(value)));
                MapDeserializer::new(entries).deserialize_any(visitor)
            }
        }
    }

    whole_numbers!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);
    whole_numbers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        match self.0 {
            Value::Integer(_) | Value::Float(_) => self.deserialize_any(visitor),
            _ => self.refuse("a number"),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        valid: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        match self.0 {
            Value::String(text) => visitor.visit_enum(text.into_deserializer()),
            Value::Table(table) if table.len() == 1 => {
                let entries = table.into_iter().map(|(key, value)| (Self(key.into()), Self(value)));
                visitor.visit_enum(MapAccessDeserializer::new(MapDeserializer::new(entries)))
            }
            _ => self.refuse(&format!("one of: {}", valid.join(", "))),
        }
    }

    forward_to_deserialize_any! {
        bool i128 u128 char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map
        struct identifier ignored_any
    }
}
