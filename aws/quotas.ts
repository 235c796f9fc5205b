/** The most memory that Lambda gives a function until AWS raises a new account's quota. */
export const NEW_ACCOUNT_MOST_MB = 3008;
