import { questionSpec, ROWS } from "./support/data";
import { expect, test } from "./support/fixtures";

const NAMES = ["Saône", "São Paulo", "Sao Tome", "Paris", "Parisot", "<i>Paris"];

test("the search suggests by prefix, despite case and accents, and within the filter", async ({ show, page }) => {
  const rows = ROWS.slice(0, 300).map((row, index) => ({ ...row, name: NAMES[index] ?? `${row.name}` }));
  const plot = await show(questionSpec(), rows);
  const [box, options] = [page.getByRole("searchbox"), page.getByRole("listbox").getByRole("option").locator("b")];
  const expectAt = (index: number) =>
    expect
      .poll(async () => (await plot.marks()).some(({ row }) => row.name === NAMES[index]) && plot.card.innerText())
      .toContain(NAMES[index]);

  await box.pressSequentially("SAO");
  await expect(options).toHaveText(["Sao Tome", "São Paulo", "Saône"]);
  for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await box.press(key);
  await expect(box).toHaveValue("São Paulo");
  await expect(options).toHaveCount(0);
  await expectAt(1);

  await box.fill("<i");
  await options.getByText("<i>Paris").click();
  await expectAt(5);

  // An exact key wins over a more important row that starts with it.
  await box.fill("Paris");
  await box.press("Enter");
  await expectAt(3);

  await plot.setFilter({ kind: ["birch"] });
  await box.fill("pari");
  await expect(options).toHaveText(["Parisot"]);
  await box.fill("Saône");
  await box.press("Enter");
  await expect(page.getByRole("search")).toContainText("No such row passes the filter");
});
