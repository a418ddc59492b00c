// Runs in the page, before its own scripts. It notes what not every driver can report.
window.watched = { faults: [], jobs: 0 };

addEventListener("error", ({ message }) => watched.faults.push(message));
addEventListener("unhandledrejection", ({ reason }) => watched.faults.push(String(reason)));
addEventListener("securitypolicyviolation", (event) =>
  watched.faults.push(`${event.violatedDirective} blocks ${event.blockedURI}`),
);

// The answer would be the same without a worker, so count the runs that one has finished.
window.Worker = class extends Worker {
  constructor(...args) {
    super(...args);
    this.addEventListener("message", ({ data }) => {
      if (data.kind === "done") watched.jobs++;
    });
  }
};
