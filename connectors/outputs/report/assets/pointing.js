// How every page answers the pointer and the printer.

function showTip({ target, clientX, clientY }) {
  const tip = document.getElementById("tip");
  tip.hidden = !target.dataset?.tip;
  if (tip.hidden) return;
  tip.textContent = target.dataset.tip;
  tip.style.left = `${Math.min(clientX + 14, innerWidth - tip.offsetWidth - 24)}px`;
  tip.style.top = `${Math.min(clientY + 16, innerHeight - tip.offsetHeight - 8)}px`;
}

// Picking a duty lights up its work in every chart, until it or the background is picked again.
function pickDuty({ target }) {
  if (!target.closest(".chart") || target.closest("a")) return;
  const duty = !target.classList.contains("picked") && target.dataset.duty;
  for (const mark of document.querySelectorAll("[data-duty]")) mark.classList.toggle("picked", Boolean(duty) && mark.dataset.duty === duty);
  document.querySelector("#page > div")?.classList.toggle("picking", Boolean(duty));
}

addEventListener("click", pickDuty);
addEventListener("pointermove", showTip);
addEventListener("beforeprint", () => document.querySelectorAll("details.serious").forEach((list) => (list.open = true)));
document.getElementById("print").addEventListener("click", () => print());
