//! The values that a script may use as states, and the text that identifies them.

use rhai::{Array, Dynamic, Map};

const LONGEST_TEXT: usize = 1_000;

/// Text that is equal for equal values only. The error is a sentence.
pub fn text(value: &Dynamic) -> Result<String, String> {
    if value.is_unit() {
        return Err(
            "it gives (), which is not a state; is there a `;` after the last value?".into()
        );
    }
    let mut text = String::new();
    write(value, &mut text)?;
    Ok(text)
}

fn write(value: &Dynamic, text: &mut String) -> Result<(), String> {
    // Each level writes a bracket first, so this bounds the recursion too.
    let too_long = |text: &String| match text.len() > LONGEST_TEXT {
        true => Err(format!("a state is past the limit of {LONGEST_TEXT} bytes as text")),
        false => Ok(()),
    };
    too_long(text)?;
    if let Some(items) = value.read_lock::<Array>() {
        text.push('[');
        for (index, item) in items.iter().enumerate() {
            text.push_str(if index == 0 { "" } else { "," });
            write(item, text)?;
        }
        text.push(']');
    } else if let Some(fields) = value.read_lock::<Map>() {
        text.push('{');
        for (index, (key, item)) in fields.iter().enumerate() {
            text.push_str(&format!("{}{:?}:", if index == 0 { "" } else { "," }, key.as_str()));
            write(item, text)?;
        }
        text.push('}');
    } else if let Ok(number) = value.as_float() {
        // Adding zero turns −0 into 0.
        text.push_str(&format!("{:?}", number + 0.0));
    } else if value.is_int()
        || value.is_string()
        || value.is_char()
        || value.is_bool()
        || value.is_unit()
    {
        text.push_str(&format!("{:?}", value.flatten_clone()));
    } else {
        return Err(format!(
            "a {} cannot be part of a state; use numbers, strings, arrays and maps",
            value.type_name()
        ));
    }
    too_long(text)
}
