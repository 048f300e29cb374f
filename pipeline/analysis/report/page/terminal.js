// Paints a terminal's berths, and the cranes of the vessel that is chosen there.

function setUpTerminal() {
  const berths = document.getElementById("terminal-berths");
  const cranes = document.getElementById("terminal-cranes");
  const choice = document.getElementById("terminal-vessel");
  const names = terminal.vessels.map((call) => call.vessel);

  function markChosen() {
    for (const bar of berths.querySelectorAll(".canvas .bar")) {
      bar.classList.toggle("chosen", bar.dataset.name === names[choice?.value]);
    }
  }

  function choose(number) {
    choice.value = number;
    markChosen();
    return show(cranes, terminal.vessels[number].scene);
  }

  async function goTo(number) {
    await choose(number);
    cranes.focus({ preventScroll: true });
    document.getElementById("terminal-vessel-plan").scrollIntoView({ block: "nearest" });
  }

  show(berths, terminal.scene, () => {
    for (const bar of berths.querySelectorAll(".canvas .bar")) {
      const number = names.indexOf(bar.dataset.name);
      if (number < 0) continue;
      bar.setAttribute("role", "button");
      bar.addEventListener("click", () => goTo(number));
      bar.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        goTo(number);
      });
    }
    markChosen();
  });
  if (!choice) return;
  names.forEach((name, number) => choice.add(new Option(name, number)));
  choice.addEventListener("change", () => choose(choice.value));
  choose(0);
}

setUpTerminal();
