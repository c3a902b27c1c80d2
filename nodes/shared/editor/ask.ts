/** Calls one of the package's admin routes. The promise rejects with text for the user. */
export function ask<T>(path: string, body?: object): Promise<T> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      url: `node-red-gnss/${path}`,
      timeout: 30_000,
      ...(body && { method: "POST", contentType: "application/json", data: JSON.stringify(body) }),
      success: (result: T) => resolve(result),
      error: ({ responseJSON, statusText }) =>
        reject(new Error((responseJSON as { message?: string } | undefined)?.message ?? statusText)),
    });
  });
}
