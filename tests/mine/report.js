// Runs inside the report of corpus.ll, and leaves its verdict in the title.
async function test() {
  const expect = (what, actual, expected) => {
    if (String(actual) !== String(expected)) throw `${what}: ${actual}, not ${expected}`;
  };
  const visible = () => [...document.querySelectorAll("main > article")].filter(it => it.offsetHeight);
  const column = name => visible().map(it => Number(it.dataset[name]));
  const choose = (name, value) => {
    const control = document.querySelector(`[name=${name}]`);
    control.value = value;
    control.dispatchEvent(new Event("input", { bubbles: true }));
  };

  expect("title after a name with a script in it", document.title, "Mined rewrite rules");
  expect("things loaded", performance.getEntriesByType("resource").length, 0);
  expect("first view", [...new Set(visible().map(it => it.dataset.status))], "missed");
  choose("status", "");
  expect("ranks", column("rank"), [1, 2, 3]);
  expect("pictures", [...document.querySelectorAll("svg")].filter(it => it.clientHeight).length, 6);

  for (const order of ["saving", "places", "occurrences"]) {
    choose("order", order);
    expect(`order by ${order}`, column(order), column(order).sort((a, b) => b - a));
  }
  choose("status", "known");
  expect("known rules", visible().map(it => it.dataset.status).includes("missed"), false);
  choose("status", "");
  choose("form", "symbolic");
  expect("symbolic rules", column("occurrences"), [2]);
  choose("form", "");
  choose("words", "<SCRIPT>document corpus.ll");
  expect("rules with a name", column("occurrences"), [2]);
  expect("count", document.querySelector("output").value, "1 of 3");

  const copies = [];
  navigator.clipboard.writeText = async text => copies.push(text);
  const [rule, ir, draft] = visible()[0].querySelectorAll("button");
  rule.click();
  ir.click();
  draft.click();
  await new Promise(resolve => setTimeout(resolve, 100));
  expect("copied rule", copies[0].includes("=>  x <u C2\n"), true);
  expect("copied IR", copies[1].includes("define i1 @tgt("), true);
  expect("copied draft", copies[2].startsWith("# Missed fold"), true);
  expect("button", rule.textContent, "Copied");
}

test().then(() => "passed", String).then(verdict => (document.title = verdict));
