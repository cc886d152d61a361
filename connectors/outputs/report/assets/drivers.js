// The page of the drivers: who got which roster, and why.

function driversPage(drivers) {
  const { staff } = words;
  const rows = drivers.map(({ driver_id, name, seniority, roster_id, reason, bids, file }) => html("tr", {},
    html("td", {}, html("a", { href: `drivers/${file}.html` }, [name, driver_id].filter(Boolean).join(" · "))),
    html("td", {}, number(seniority)),
    html("td", {}, html("b", {}, roster_id ?? staff.spare)),
    html("td", {}, reason, bids.filter(([wanted]) => wanted !== roster_id).map(([wanted, fate]) => html("div", { class: "quiet" }, `${wanted}: ${fate}`)))));
  const search = html("input", { type: "search", placeholder: staff.filter, "aria-label": staff.filter });
  search.addEventListener("input", () => {
    const wanted = search.value.trim().toLowerCase();
    for (const row of rows) row.hidden = ![row.cells[0], row.cells[2]].some((cell) => cell.textContent.toLowerCase().includes(wanted));
  });
  return [
    html("h1", {}, staff.drivers), html("p", { class: "quiet" }, staff.hint), search,
    table({ class: "stacked" }, [staff.driver, staff.seniority, staff.roster, staff.why], rows),
  ];
}
