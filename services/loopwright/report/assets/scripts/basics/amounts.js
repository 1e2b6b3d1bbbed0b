// Rounded amounts that keep their exact figures on hand. `narrative/amounts.py` marks them in a text.

const MARKED_AMOUNT = /\ufdd0([^\ufdd0-\ufdd2]*)\ufdd1([^\ufdd0-\ufdd2]*)\ufdd2/;

/** The text as children for an element. */
function withAmounts(text) {
  const parts = text.split(MARKED_AMOUNT);
  return parts.flatMap((part, at) =>
    at % 3 === 0 ? [part] : at % 3 === 1 ? [element("span", { className: "amount", tabIndex: 0, title: parts[at + 1] }, part)] : []);
}
