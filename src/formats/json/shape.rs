//! Measures JSON without parsing it, since a parsed value can take fifty times its text.

const BYTES_PER_VALUE: usize = 64;

/// The size of a JSON text. For invalid JSON the figures are only rough.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct JsonShape {
    pub bytes: usize,
    /// The values in its lists and objects. An empty list or object counts as holding one.
    pub values: usize,
    /// The items of its lists, without the first of each. Those within `extras` do not count, since
    /// that is read and shown as one value.
    pub further_items: usize,
    pub depth: usize,
}

impl JsonShape {
    pub fn of(json: &[u8]) -> Self {
        let mut shape = Self { bytes: json.len(), ..Self::default() };
        // A bit for each open bracket, with the innermost lowest, that is set for a list.
        let (mut bytes, mut in_string, mut depth, mut lists) =
            (json.iter(), false, 0_usize, 0_u128);
        let mut extras_at = None;
        while let Some(&byte) = bytes.next() {
            match byte {
                b'"' => in_string = !in_string,
                b'\\' if in_string => _ = bytes.next(),
                _ if in_string => {}
                b'[' | b'{' => {
                    if json[..json.len() - bytes.len() - 1].ends_with(br#""extras":"#) {
                        extras_at.get_or_insert(depth);
                    }
                    (depth, lists) = (depth + 1, lists << 1 | u128::from(byte == b'['));
                    (shape.depth, shape.values) = (shape.depth.max(depth), shape.values + 1);
                }
                b']' | b'}' => {
                    (depth, lists) = (depth.saturating_sub(1), lists >> 1);
                    extras_at.take_if(|outside| *outside == depth);
                }
                b',' => {
                    shape.values += 1;
                    shape.further_items += usize::from(lists & 1 == 1 && extras_at.is_none());
                }
                _ => {}
            }
        }
        shape
    }

    /// About what it takes in memory as the model's types.
    pub fn parsed_bytes(&self) -> usize {
        self.bytes + BYTES_PER_VALUE * self.values
    }

    /// The shape of a plain text of this length.
    pub fn text(bytes: usize) -> Self {
        Self { bytes, ..Self::default() }
    }
}

impl std::iter::Sum for JsonShape {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, one| Self {
            bytes: sum.bytes + one.bytes,
            values: sum.values + one.values,
            further_items: sum.further_items + one.further_items,
            depth: sum.depth.max(one.depth),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_values_and_items_but_not_what_strings_hold() {
        let shape = JsonShape::of(br#"{"a": [1, {"b": 2, "c": 3}, 4], "d": "[,\",{"}"#);
        assert_eq!((shape.values, shape.further_items, shape.depth), (7, 2, 3));
        let shape = JsonShape::of(br#"{"extras":{"a":[1,2,3]},"b":[1,2]}"#);
        assert_eq!((shape.values, shape.further_items), (8, 1));
    }
}
