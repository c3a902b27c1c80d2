import { messageOf } from "../../../src/common/errors";
import { ask } from "./ask";
import { button, complaint, hint } from "./elements";
import { fieldOf, formOf } from "./form";

/** Adds a Test login button after `row`. `request` gives the route's body, or the reason why there is none. */
export function addLoginTest(row: JQuery, request: () => object | string, note = (): string => ""): void {
  const [test, result] = [button("Test login"), $("<div class='gnss-login-result' aria-live='polite'>")];
  row.after($("<div class='form-row'>").append($("<label>"), test), result);

  async function run(): Promise<JQuery> {
    const body = request();
    if (typeof body === "string") return hint(body);
    try {
      const { host, port } = await ask<{ host: string; port: number }>(
        "cloudlocate-service/test-login",
        body,
      );
      return hint(`The login at ${host}:${port} works. No request was sent. ${note()}`);
    } catch (error) {
      return complaint(`${messageOf(error)} ${note()}`);
    }
  }

  test.on("click", () => {
    test.prop("disabled", true);
    result.empty().append(hint("Logging in…"));
    void run().then((said) => {
      test.prop("disabled", false);
      result.empty().append(said)[0].scrollIntoView({ block: "nearest" });
    });
  });
}

/** Tests what is typed, whether or not it is deployed. */
export function serviceLoginTest(node: EditedNode): void {
  const valueOf = (property: string): unknown => {
    const field = fieldOf(node, property);
    return field.is(":checkbox") ? field.prop("checked") : field.val() === "_ADD_" ? "" : field.val();
  };
  const properties = [...Object.keys(node._def.defaults), "username", "password"];
  addLoginTest(formOf(node).children(".form-row").last(), () => ({
    service: node.id,
    settings: Object.fromEntries(properties.map((property) => [property, valueOf(property)])),
  }));
}
