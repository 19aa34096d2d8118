const CONSTRAINTS = ["minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum", "minItems", "maxItems"];

const listVariants = (schema) => (schema.anyOf ?? schema.oneOf)?.flatMap(listVariants) ?? [schema];

/**
 * Maps each key of a JSON Schema to its accepted variants: type, choices, bounds, default and required children.
 * `*` stands for a user's name, `[]` for a list's items, and `(box)` for the variant of a union whose `type` is box.
 */
export function flattenSchema(schema, key = "", flat = {}) {
  const variants = listVariants(schema);
  for (const variant of variants) {
    const { type, properties = {}, additionalProperties, items, required } = variant;
    const tags = variants.length > 1 && properties.type && (properties.type.enum ?? [properties.type.const]);
    for (const variantKey of tags ? tags.map((tag) => `${key}(${tag})`) : [key]) {
      (flat[variantKey] ??= []).push({
        type,
        choices: variant.enum ?? (variant.const === undefined ? undefined : [variant.const]),
        // A block's default is the sum of its keys' defaults.
        default: type === "object" ? undefined : schema.default,
        required,
        ...Object.fromEntries(Object.entries(variant).filter(([name]) => CONSTRAINTS.includes(name))),
      });
      const prefix = variantKey && `${variantKey}.`;
      for (const [name, child] of Object.entries(properties)) flattenSchema(child, prefix + name, flat);
      if (typeof additionalProperties === "object") flattenSchema(additionalProperties, `${prefix}*`, flat);
      if (items) flattenSchema(items, `${variantKey}[]`, flat);
    }
  }
  return flat;
}
