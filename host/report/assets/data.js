// Data into the page, and out of it again.
/* exported dataOf, unpack, offerFile, csvText, number, showTip, hideTip */

const dataOf = element => JSON.parse(element.textContent);

/** Undoes packed() of figure.c. */
async function unpack(text, Type) {
  const deflated = atob(text), bytes = new Uint8Array(deflated.length);
  for (let k = 0; k < bytes.length; ++k) bytes[k] = deflated.charCodeAt(k);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const size = Type.BYTES_PER_ELEMENT, count = planes.length / size;
  const numbers = new Uint8Array(planes.length);
  for (let byte = 0; byte < size; ++byte)
    for (let n = 0; n < count; ++n) numbers[n * size + byte] = planes[byte * count + n];
  return new Type(numbers.buffer);
}

/** Adds a button to the figure's caption, which saves what `make` gives. */
function offerFile(figure, suffix, make) {
  const caption = d3.select(figure).select("figcaption");
  const name = caption.select("span").text().replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 60);
  caption.append("button").text(suffix.toUpperCase()).attr("title", `Save as ${suffix.toUpperCase()}`)
    .on("click", async () => {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob([await make()]));
      link.download = `${name}.${suffix}`;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    });
}

/** Text that a spreadsheet would take for a formula follows an apostrophe. */
function csvText(rows) {
  const cell = value => typeof value === "number"
    ? String(Number(value.toPrecision(7)))
    : `"${value.replace(/^[=+\-@\t\r]/, "'$&").replace(/"/g, '""')}"`;
  return `\ufeff${rows.map(row => row.map(cell).join(",")).join("\n")}\n`;
}

const number = (value, digits = 4) => String(Number(value.toPrecision(digits))).replace(/^-/, "−");

const tip = d3.select("body").append("div").attr("id", "tip").property("hidden", true);

function showTip(event, lines) {
  const box = tip.text(lines.join("\n")).property("hidden", false).node().getBoundingClientRect();
  const room = document.documentElement.clientWidth - box.width - 4;
  tip.style("left", `${Math.max(Math.min(event.clientX + 14, room), 0)}px`)
    .style("top", `${Math.max(event.clientY - box.height - 10, 0)}px`);
}

function hideTip() {
  tip.property("hidden", true);
}
