//! Reads the model's own JSON as forgivingly as the codecs read a specification's: one value for a
//! list, numbers as strings and the reverse, stray spaces, other case in a vocabulary, any date.

use fonds_entity::values::Date;
use serde::{
    Deserializer,
    de::{
        Error as _, IntoDeserializer, Visitor,
        value::{MapDeserializer, SeqDeserializer},
    },
    forward_to_deserialize_any,
};
use serde_json::{Error, Value};

use crate::formats::json::{as_list, text_of};

#[derive(Clone, Copy)]
pub struct Lenient<'a>(pub &'a Value);

impl Lenient<'_> {
    fn text(self) -> Option<String> {
        text_of(self.0).or_else(|| self.0.is_string().then(String::new))
    }
}

/// Each reads a number or a flag, which may stand in quotes.
macro_rules! unquoted {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            match self.0.as_str().map(|text| text.to_lowercase().parse::<Value>()) {
                Some(Ok(bare)) => bare.$method(visitor),
                _ => self.0.$method(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Lenient<'de> {
    type Error = Error;

    /// What may be any JSON stays as it is.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.0.deserialize_any(visitor)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.text() {
            Some(text) => visitor.visit_string(text),
            None => self.0.deserialize_string(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let all = as_list(self.0).iter().filter(|value| !value.is_null()).map(Lenient);
        SeqDeserializer::new(all).deserialize_any(visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let Value::Object(object) = self.0 else { return self.0.deserialize_map(visitor) };
        let fields = object.iter().map(|(key, value)| (key.as_str(), Lenient(value)));
        MapDeserializer::new(fields).deserialize_any(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        let Some(text) = self.text().filter(|_| name == "Date") else {
            return visitor.visit_newtype_struct(self);
        };
        let date: Date = text
            .parse()
            .map_err(|expected| Error::custom(format!("`{text}` is not {expected}")))?;
        visitor.visit_newtype_struct(Value::from(date.as_str()))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let text = self.text().unwrap_or_default();
        match variants.iter().find(|variant| variant.eq_ignore_ascii_case(&text)) {
            Some(&variant) => visitor.visit_enum(variant.into_deserializer()),
            None => self.0.deserialize_enum(name, variants, visitor),
        }
    }

    unquoted!(deserialize_bool deserialize_i32 deserialize_i64 deserialize_u64 deserialize_f64);

    forward_to_deserialize_any! {
        i8 i16 i128 u8 u16 u32 u128 f32 char str bytes byte_buf unit unit_struct tuple tuple_struct
        map identifier ignored_any
    }
}

impl<'de> IntoDeserializer<'de, Error> for Lenient<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
