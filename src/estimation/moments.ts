// V8 puts a fraction on the heap when it is passed to a function that is not inlined, and a control step must not
// allocate. So on that path numbers travel in reused objects such as these, and results stay in their maker's fields.
// A field that will hold fractions starts as NaN, since one that starts whole makes V8 compile its users again.

export class Moment {
  /** s. */
  time = NaN;
}

export class Interval {
  /** s. */
  from = NaN;
  to = NaN;
}
